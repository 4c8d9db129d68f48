/* A TCP connection, with or without TLS, on which no wait is longer than the caller allows. */
#pragma once

#include "common/net/address.h"
#include "common/net/tls.h"

struct stream;

struct stream_options {
    int timeout_ms;
    bool tls;
    struct tls_files files;
    const char *alias; /* another host that the peer's certificate may be for; optional */
};

/* NULL on failure: ERROR_MISCONFIGURED if a certificate is refused, else ERROR_UNAVAILABLE. */
struct stream *stream_open(const struct endpoint *endpoint, struct stream_options options,
                           struct error *error);
void stream_close(struct stream *stream);

MUST_CHECK bool stream_write(struct stream *stream, struct bytes data, int timeout_ms,
                             struct error *error);

/* Reads at least one byte, and returns how many. 0 is a failure. */
MUST_CHECK size_t stream_read(struct stream *stream, void *out, size_t capacity, int timeout_ms,
                              struct error *error);

/* Whether the peer has closed its end, or sent something that nobody asked for. */
bool stream_is_spoiled(const struct stream *stream);
