/*
 * An HTTP/1.1 server on libevent and http-parser. libevent's own evhttp shows nothing of a request
 * until all of it is in memory, so it could neither bound that memory nor set a request's deadline.
 */
#pragma once

#include <event2/event.h>

#include "ingress/http/request.h"

#define HTTP_LARGEST_BODY (25 * MIB)

struct http_server;

/* Gets each whole request, and must see that http_respond() is called for it, now or later. */
typedef void http_handler(struct http_request *request, void *context);

/* Listens on an address that other processes may share. NULL on failure. */
struct http_server *http_server_start(struct event_base *base, const struct endpoint *endpoint,
                                      http_handler *handler, void *context, struct error *error);

/* Sends the request's response, and frees the request. Only on the loop's thread. */
void http_respond(struct http_request *request);

/* Runs the event loop until shutdown is requested, and the clients that it has by then are served.
 */
void http_server_run(struct http_server *server);

void http_server_free(struct http_server *server);
