/* Listening, and sharing out connections and memory so that no client can crowd out the others. */
#include <errno.h>
#include <event2/listener.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/settings.h"
#include "ingress/http/client.h"

enum {
    BACKLOG = 4096,
    OTHER_DESCRIPTORS = 128,
    STALLED_MS = 2000,
    DRAIN_GRACE_MS = 5000,
};

/* Ordinary webhooks may go this far past the budget, so that large bodies cannot shut them out. */
#define SMALL_REQUEST (128 * KIB)
#define SMALL_REQUESTS_RESERVE (16 * MIB)

/* Refuses half-sent requests that have been silent that long, until `size` bytes would fit. */
static bool make_room(struct client *asker, size_t size, size_t limit, int64_t silent_ms)
{
    struct http_server *server = asker->server;
    struct client *client = TAILQ_FIRST(&server->clients);
    while (server->bytes_held + size > limit) {
        if (!client || client == asker || client->heard_ms > clock_monotonic_ms() - silent_ms)
            return false;
        struct client *next = TAILQ_NEXT(client, by_silence);
        if (client->state == CLIENT_SENDING && client->charged)
            client_refuse(client, HTTP_STATUS_SERVICE_UNAVAILABLE);
        client = next;
    }
    return true;
}

bool server_charge(struct client *client, size_t size)
{
    size_t budget = (size_t)settings.body_budget_mib * MIB;
    bool fits = client->charged + size <= SMALL_REQUEST
                    ? make_room(client, size, budget + SMALL_REQUESTS_RESERVE, 0)
                    : make_room(client, size, budget, STALLED_MS);
    if (fits) {
        client->charged += size;
        client->server->bytes_held += size;
    }
    return fits;
}

void server_refund(struct client *client)
{
    client->server->bytes_held -= client->charged;
    client->charged = 0;
}

static bool close_longest_silent(struct http_server *server)
{
    struct client *client;
    TAILQ_FOREACH (client, &server->clients, by_silence) {
        if (client->state != CLIENT_SERVED) {
            client_close(client);
            return true;
        }
    }
    return false;
}

static void on_accept(struct evconnlistener *listener, int socket, struct sockaddr *peer, int size,
                      void *argument)
{
    (void)listener, (void)size;
    struct http_server *server = argument;
    if (server->client_count < server->most_clients || close_longest_silent(server))
        client_open(server, socket, address_of_socket(peer));
    else
        close(socket);
}

/* Without a pause, a listener that is out of descriptors would spin. */
static void on_accept_failure(struct evconnlistener *listener, void *argument)
{
    struct http_server *server = argument;
    log_warning("cannot accept a client", "error", strerror(errno));
    close_longest_silent(server);
    evconnlistener_disable(listener);
    evtimer_add(server->pause, &(struct timeval){.tv_usec = 100000});
}

static void on_pause_over(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct http_server *server = argument;
    if (server->listener)
        evconnlistener_enable(server->listener);
}

static size_t find_most_clients(void)
{
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    getrlimit(RLIMIT_NOFILE, &limit);
    size_t descriptors = limit.rlim_cur - MIN(OTHER_DESCRIPTORS, limit.rlim_cur / 2);
    return MIN((size_t)settings.max_connections, descriptors);
}

static bool listen_on(struct http_server *server, const struct endpoint *endpoint,
                      struct error *error)
{
    struct addrinfo *found = endpoint_resolve(endpoint, error);
    if (!found)
        return fail(error, ERROR_MISCONFIGURED, "%s: %s", endpoint->host, error->message);

    unsigned options =
        LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE | LEV_OPT_REUSEABLE_PORT;
    server->listener = evconnlistener_new_bind(server->base, on_accept, server, options, BACKLOG,
                                               found->ai_addr, (int)found->ai_addrlen);
    if (!server->listener)
        error_set(error, ERROR_MISCONFIGURED, "cannot listen on %s:%d: %m", endpoint->host,
                  endpoint->port);
    freeaddrinfo(found);
    return server->listener != NULL;
}

struct http_server *http_server_start(struct event_base *base, const struct endpoint *endpoint,
                                      http_handler *handler, void *context, struct error *error)
{
    struct http_server *server = must_allocate(sizeof *server);
    *server = (struct http_server){
        .base = base, .handler = handler, .context = context, .most_clients = find_most_clients()};
    TAILQ_INIT(&server->clients);
    if (!listen_on(server, endpoint, error)) {
        free(server);
        return NULL;
    }
    /* Accepted sockets inherit this. */
    setsockopt(evconnlistener_get_fd(server->listener), IPPROTO_TCP, TCP_NODELAY, &(int){1},
               sizeof(int));
    evconnlistener_set_error_cb(server->listener, on_accept_failure);
    server->pause = must(evtimer_new(base, on_pause_over, server));
    return server;
}

static void drain(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct http_server *server = argument;

    /* Closing the listener would reset those who are already in its queue. */
    struct sockaddr_storage peer;
    for (int socket; (socket = accept4(evconnlistener_get_fd(server->listener), (void *)&peer,
                                       &(socklen_t){sizeof peer}, SOCK_NONBLOCK)) >= 0;)
        client_open(server, socket, address_of_socket((struct sockaddr *)&peer));
    evconnlistener_free(server->listener);
    server->listener = NULL;

    struct client *client;
    TAILQ_FOREACH (client, &server->clients, by_silence) {
        /* An idle client may have a request on its way. */
        int grace_ms = client->state == CLIENT_SENDING ? DRAIN_GRACE_MS : DRAIN_GRACE_MS / 50;
        if (client->state != CLIENT_SERVED)
            client_set_deadline(client, grace_ms);
    }
    if (server->client_count == 0)
        event_base_loopexit(server->base, NULL);
}

void http_server_run(struct http_server *server)
{
    event_base_once(server->base, shutdown_descriptor(), EV_READ, drain, server, NULL);
    event_base_dispatch(server->base);
}

void http_server_free(struct http_server *server)
{
    event_free(server->pause);
    free(server);
}
