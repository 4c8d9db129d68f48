/* One client's connection: reading requests one at a time, and writing their responses. */
#include "ingress/http/client.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "common/settings.h"

enum {
    LINGER_MS = 5000,
    DRAINING_MS = 1000,
};

#define MOST_UNREAD (16 * MIB) /* of all clients together */

static int socket_of(const struct client *client)
{
    return event_get_fd(client->readable);
}

void client_set_deadline(struct client *client, int from_now_ms)
{
    struct timeval timeout = {from_now_ms / 1000, from_now_ms % 1000 * 1000L};
    evtimer_add(client->deadline, &timeout);
}

static void enter(struct client *client, enum client_state state, int deadline_ms)
{
    client->state = state;
    client_set_deadline(client, client->server->listener ? deadline_ms : DRAINING_MS);
}

static void note_activity(struct client *client)
{
    client->heard_ms = clock_monotonic_ms();
    TAILQ_REMOVE(&client->server->clients, client, by_silence);
    TAILQ_INSERT_TAIL(&client->server->clients, client, by_silence);
}

static void forget_request(struct client *client)
{
    arena_release(&client->request.arena);
    client->request = (struct http_request){0};
    buffer_free(&client->head);
    buffer_free(&client->body);
    server_refund(client);
}

/* With no room for it, the connection ends after this response, and the client sends it again. */
static void keep_unread(struct client *client, struct bytes input)
{
    if (client->server->bytes_unread + input.size > MOST_UNREAD) {
        client->keep_alive = false;
        return;
    }
    buffer_add(&client->unread, input.data, input.size);
    client->server->bytes_unread += input.size;
}

static void forget_unread(struct client *client)
{
    client->server->bytes_unread -= client->unread.size;
    buffer_free(&client->unread);
}

void client_close(struct client *client)
{
    struct http_server *server = client->server;
    int socket = socket_of(client);
    event_free(client->readable);
    event_free(client->writable);
    event_free(client->deadline);
    close(socket);
    forget_request(client);
    forget_unread(client);
    buffer_free(&client->unsent);
    TAILQ_REMOVE(&server->clients, client, by_silence);
    free(client);
    if (--server->client_count == 0 && !server->listener)
        event_base_loopexit(server->base, NULL);
}

static void await_next_request(struct client *client)
{
    buffer_free(&client->unsent);
    client->sent = 0;
    event_add(client->readable, NULL);
    if (!client->keep_alive) {
        /* Closing with input unread would reset the connection, and lose the response. */
        shutdown(socket_of(client), SHUT_WR);
        enter(client, CLIENT_LEAVING, LINGER_MS);
        return;
    }
    enter(client, CLIENT_IDLE, settings.keep_alive_ms);
    if (client->unread.size)
        event_active(client->readable, EV_READ, 0);
}

static void on_writable(int socket, short what, void *argument)
{
    (void)what;
    struct client *client = argument;
    ssize_t size =
        write(socket, client->unsent.data + client->sent, client->unsent.size - client->sent);
    if (size < 0 && errno != EAGAIN) {
        client_close(client);
        return;
    }
    client->sent += (size_t)MAX(size, 0);
    if (client->sent == client->unsent.size) {
        await_next_request(client);
        return;
    }
    if (client->state != CLIENT_RECEIVING)
        enter(client, CLIENT_RECEIVING, settings.request_timeout_ms);
    event_add(client->writable, NULL);
}

static void write_response(struct buffer *out, const struct http_request *request, bool keep_alive)
{
    const struct http_response *response = &request->response;
    buffer_format(out,
                  "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n"
                  "Connection: %s\r\n%s",
                  response->status, http_status_str(response->status),
                  response->content_type ? response->content_type : "application/json",
                  response->body.size, keep_alive ? "keep-alive" : "close",
                  response->headers ? response->headers : "Cache-Control: no-store\r\n");
    if (response->status == HTTP_STATUS_TOO_MANY_REQUESTS ||
        response->status == HTTP_STATUS_SERVICE_UNAVAILABLE)
        buffer_add_text(out, "Retry-After: 1\r\n");
    if (response->allow)
        buffer_format(out, "Allow: %s\r\n", response->allow);
    buffer_add_text(out, "\r\n");
    if (!text_equal(request->method, "HEAD") && response->status != HTTP_STATUS_NOT_MODIFIED)
        buffer_add(out, response->body.data, response->body.size);
}

void http_respond(struct http_request *request)
{
    struct client *client = (struct client *)request;
    client->keep_alive = client->keep_alive && client->server->listener;
    write_response(&client->unsent, request, client->keep_alive);
    forget_request(client);
    on_writable(socket_of(client), EV_WRITE, client);
}

void client_refuse(struct client *client, int status)
{
    static const struct refusal {
        int status;
        const char *code, *message;
    } refusals[] = {
        {408, "TIMEOUT", "the request took too long to arrive"},
        {413, "TOO_LARGE", "the body is over 25 MiB"},
        {414, "TOO_LARGE", "the URL is over 32 KiB"},
        {431, "TOO_LARGE", "there are over 100 headers, or over 32 KiB of them"},
        {503, "UNAVAILABLE", "too many large requests are arriving at once; send it again"},
        {400, "BAD_REQUEST", "this is not an HTTP/1.1 request"},
    };
    const struct refusal *refusal = refusals;
    while (refusal->status != status && refusal < refusals + COUNT_OF(refusals) - 1)
        refusal++;
    http_set_error(&client->request, refusal->status, refusal->code, refusal->message);
    client->keep_alive = false;
    http_respond(&client->request);
}

static void take_input(struct client *client, struct bytes input)
{
    /* Some clients end a body with a line break, which does not begin another request. */
    while (client->state == CLIENT_IDLE && input.size &&
           (*input.data == '\r' || *input.data == '\n'))
        input = (struct bytes){input.data + 1, input.size - 1};
    if (input.size == 0)
        return;
    if (client->state == CLIENT_IDLE) {
        request_begin(client);
        enter(client, CLIENT_SENDING, settings.request_timeout_ms);
    }
    int status = request_parse(client, &input);
    if (status == REQUEST_WHOLE) {
        keep_unread(client, input);
        client->state = CLIENT_SERVED;
        evtimer_del(client->deadline);
        client->server->handler(&client->request, client->server->context);
    } else if (status != REQUEST_PARTIAL) {
        client_refuse(client, status);
    }
}

static void on_readable(int socket, short what, void *argument)
{
    (void)what;
    struct client *client = argument;
    if (client->state == CLIENT_SERVED || client->state == CLIENT_RECEIVING) {
        /* Few clients speak out of turn, so listening is only turned off when one does. */
        event_del(client->readable);
        return;
    }

    char chunk[64 * KIB];
    ssize_t size = (ssize_t)client->unread.size;
    if (size)
        memcpy(chunk, client->unread.data, client->unread.size);
    else
        size = read(socket, chunk, sizeof chunk);
    forget_unread(client);

    if (size == 0 || (size < 0 && errno != EAGAIN)) {
        client_close(client);
    } else if (size > 0 && client->state != CLIENT_LEAVING) {
        note_activity(client);
        take_input(client, (struct bytes){chunk, (size_t)size});
    }
}

static void on_deadline(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct client *client = argument;
    if (client->state == CLIENT_SENDING)
        client_refuse(client, HTTP_STATUS_REQUEST_TIMEOUT);
    else
        client_close(client);
}

void client_open(struct http_server *server, int socket, struct address peer)
{
    struct client *client = must_allocate(sizeof *client);
    client->server = server;
    client->peer = peer;
    client->heard_ms = clock_monotonic_ms();
    client->readable =
        must(event_new(server->base, socket, EV_READ | EV_PERSIST, on_readable, client));
    client->writable = must(event_new(server->base, socket, EV_WRITE, on_writable, client));
    client->deadline = must(evtimer_new(server->base, on_deadline, client));
    TAILQ_INSERT_TAIL(&server->clients, client, by_silence);
    server->client_count++;
    event_add(client->readable, NULL);
    enter(client, CLIENT_IDLE, settings.request_timeout_ms);
}
