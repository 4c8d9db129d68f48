#include "common/net/stream.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

struct stream {
    int socket;
    SSL *tls; /* NULL for plain TCP */
};

static bool await(int socket, short events, int timeout_ms, struct error *error)
{
    struct pollfd watched = {.fd = socket, .events = events};
    int ready;
    do
        ready = poll(&watched, 1, timeout_ms);
    while (ready < 0 && errno == EINTR);
    return ready > 0 || fail(error, ERROR_UNAVAILABLE, "no answer in %d ms", timeout_ms);
}

static bool connect_socket(int socket, const struct addrinfo *to, int timeout_ms,
                           struct error *error)
{
    int failure = connect(socket, to->ai_addr, to->ai_addrlen) == 0 ? 0 : errno;
    if (failure == EINPROGRESS) {
        if (!await(socket, POLLOUT, timeout_ms, error))
            return false;
        getsockopt(socket, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){sizeof failure});
    }
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return failure == 0 || fail(error, ERROR_UNAVAILABLE, "%s", strerror(failure));
}

/* A socket connected to the first of the host's addresses that answers, or -1. */
static int connect_endpoint(const struct endpoint *endpoint, int timeout_ms, struct error *error)
{
    struct addrinfo *found = endpoint_resolve(endpoint, error);
    if (!found)
        return -1;
    int connected = -1;
    for (const struct addrinfo *to = found; to && connected < 0; to = to->ai_next) {
        connected = socket(to->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (connected < 0) {
            error_set(error, ERROR_UNAVAILABLE, "%m");
        } else if (!connect_socket(connected, to, timeout_ms, error)) {
            close(connected);
            connected = -1;
        }
    }
    freeaddrinfo(found);
    return connected;
}

/* After a call that gave `result` and moved nothing: waits until it is worth making again. */
static bool await_progress(struct stream *stream, int result, short events, int timeout_ms,
                           struct error *error)
{
    if (!stream->tls) {
        if (result < 0 && (errno == EAGAIN || errno == EINTR))
            return await(stream->socket, events, timeout_ms, error);
        return fail(error, ERROR_UNAVAILABLE, "%s", result ? strerror(errno) : "connection closed");
    }
    int need = SSL_get_error(stream->tls, result);
    if (need == SSL_ERROR_WANT_READ || need == SSL_ERROR_WANT_WRITE)
        return await(stream->socket, need == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT, timeout_ms,
                     error);
    /* A peer that hung up while we were writing may have said why first. */
    if (need == SSL_ERROR_SYSCALL && events == POLLOUT) {
        ERR_clear_error();
        SSL_read(stream->tls, &(char){0}, 1);
    }
    tls_explain(stream->tls, error);
    return false;
}

static bool start_tls(struct stream *stream, const char *host, struct stream_options options,
                      struct error *error)
{
    stream->tls = tls_new(stream->socket, host, options.files, error);
    if (!stream->tls)
        return false;
    ERR_clear_error();
    for (int result; (result = SSL_connect(stream->tls)) != 1;)
        if (!await_progress(stream, result, POLLOUT, options.timeout_ms, error))
            return fail(error, error->kind, "%s, in the TLS handshake", error->message);

    if (tls_peer_is(stream->tls, host) ||
        (options.alias && tls_peer_is(stream->tls, options.alias)))
        return true;
    return fail(error, ERROR_MISCONFIGURED, "its certificate is not for the host name %s", host);
}

struct stream *stream_open(const struct endpoint *endpoint, struct stream_options options,
                           struct error *error)
{
    int socket = connect_endpoint(endpoint, options.timeout_ms, error);
    if (socket < 0)
        return NULL;
    struct stream *stream = must_allocate(sizeof *stream);
    stream->socket = socket;
    if (options.tls && !start_tls(stream, endpoint->host, options, error)) {
        stream_close(stream);
        return NULL;
    }
    return stream;
}

void stream_close(struct stream *stream)
{
    SSL_free(stream->tls);
    close(stream->socket);
    free(stream);
}

bool stream_write(struct stream *stream, struct bytes data, int timeout_ms, struct error *error)
{
    if (stream->tls)
        ERR_clear_error(); /* libpq and libcurl share this thread's list of errors */
    for (size_t sent = 0; sent < data.size;) {
        size_t size = MIN(data.size - sent, MIB);
        int result = stream->tls ? SSL_write(stream->tls, data.data + sent, (int)size)
                                 : (int)write(stream->socket, data.data + sent, size);
        if (result > 0)
            sent += (size_t)result;
        else if (!await_progress(stream, result, POLLOUT, timeout_ms, error))
            return false;
    }
    return true;
}

size_t stream_read(struct stream *stream, void *out, size_t capacity, int timeout_ms,
                   struct error *error)
{
    if (stream->tls)
        ERR_clear_error();
    for (;;) {
        int result = stream->tls ? SSL_read(stream->tls, out, (int)capacity)
                                 : (int)read(stream->socket, out, capacity);
        if (result > 0)
            return (size_t)result;
        if (!await_progress(stream, result, POLLIN, timeout_ms, error))
            return 0;
    }
}

bool stream_is_spoiled(const struct stream *stream)
{
    struct pollfd watched = {.fd = stream->socket, .events = POLLIN};
    return poll(&watched, 1, 0) != 0;
}
