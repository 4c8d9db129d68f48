/* A failure: what happened, in words, and its kind, which decides what to do about it. */
#pragma once

#include "common/base/basics.h"

enum error_kind {
    ERROR_NONE,
    ERROR_INVALID,       /* bad input, which no retry can mend */
    ERROR_FAILED,        /* went wrong, and might not next time */
    ERROR_TIMEOUT,       /* ran for longer than it may */
    ERROR_CONFLICT,      /* a unique key is taken */
    ERROR_BUSY,          /* a deadlock or a lock timeout: nobody's fault */
    ERROR_UNAVAILABLE,   /* the server is away, full, read-only or silent */
    ERROR_MISCONFIGURED, /* the server refuses our settings: a password, a certificate */
};

struct error {
    enum error_kind kind;
    char message[512]; /* one line of valid UTF-8 */
};

/* Fills `error`. The format's values may point into it, to add context to its own message. */
PRINTF_LIKE(3) void error_set(struct error *error, enum error_kind kind, const char *format, ...);

/* error_set() as an expression that is false, for `return fail(error, ...)`. */
#define fail(...) (error_set(__VA_ARGS__), false)

/* Whether the server, rather than the request, is what is wrong. */
static inline bool error_is_outage(const struct error *error)
{
    return error->kind == ERROR_UNAVAILABLE || error->kind == ERROR_MISCONFIGURED;
}
