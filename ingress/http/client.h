/* A connected client, and the server that it belongs to. Private to ingress/http. */
#pragma once

#include <http_parser.h>
#include <sys/queue.h>

#include "common/base/buffer.h"
#include "ingress/http/server.h"

enum client_state {
    CLIENT_IDLE,      /* between requests */
    CLIENT_SENDING,   /* its request is arriving */
    CLIENT_SERVED,    /* the handler has its request */
    CLIENT_RECEIVING, /* its response does not fit the socket yet */
    CLIENT_LEAVING,   /* all is said; what it still sends is thrown away */
};

struct client {
    struct http_request request; /* first, so that a request leads back to its client */
    struct http_server *server;
    enum client_state state;
    struct address peer;
    struct event *readable, *writable, *deadline;
    int64_t heard_ms; /* when it last sent or took a byte */
    TAILQ_ENTRY(client) by_silence;

    http_parser parser;
    struct buffer head; /* the target, then each header's name and value, with a NUL between */
    struct buffer body;
    size_t head_parts; /* in `head` so far */
    bool head_complete, keep_alive;

    struct buffer unread; /* arrived behind the current request */
    struct buffer unsent;
    size_t sent;
    size_t charged; /* its share of the server's `bytes_held` */
};

struct http_server {
    struct event_base *base;
    struct evconnlistener *listener; /* NULL once draining */
    struct event *pause;             /* ends a pause in accepting */
    http_handler *handler;
    void *context;

    TAILQ_HEAD(, client) clients; /* the longest silent first */
    size_t client_count, most_clients;
    size_t bytes_held, bytes_unread;
};

/* client.c */
void client_open(struct http_server *server, int socket, struct address peer);
void client_close(struct client *client);
void client_refuse(struct client *client, int status);
void client_set_deadline(struct client *client, int from_now_ms);

/* parse.c. A request is whole, still partial, or to be refused with the status that is returned. */
enum {
    REQUEST_PARTIAL = 0,
    REQUEST_WHOLE = 200,
};
void request_begin(struct client *client);
int request_parse(struct client *client, struct bytes *input); /* moves `input` past what it used */

/* server.c. Counts `size` more bytes against the budget, if they fit or room can be made. */
MUST_CHECK bool server_charge(struct client *client, size_t size);
void server_refund(struct client *client);
