/*
 * The HTTP client for every outside service. It blocks, so it is for errands. It speaks http and
 * https only, follows no redirect, uses no proxy, and keeps each thread's connections alive.
 */
#pragma once

#include "workers/job_types.h"

#define FETCH_HEADERS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct fetch_request {
    const char *method; /* NULL for GET */
    const char *url;
    const char *const *headers; /* FETCH_HEADERS("accept: text/csv"), or NULL */
    struct bytes body;          /* there is none if its data is NULL */
    int timeout_ms;             /* for all of the exchange; 0 for 30 s */

    size_t most_reply_size; /* once decompressed; 0 for 16 MiB */
    bool start_is_enough;   /* a body that is longer, or that never ends, is cut and no failure */

    /* For the metrics and the span, so never a user's text: "pancake" and "records", say. */
    const char *service, *operation;

    const char *breaker; /* as SERVICE or SERVICE:ID; NULL to bypass it */
    bool is_operators;   /* the URL comes from a setting, so it may lead to any address */
};

enum fetch_outcome {
    FETCH_SUCCEEDED,    /* 2xx */
    FETCH_THROTTLED,    /* 429 */
    FETCH_REFUSED,      /* a redirect, or a 4xx that asking again is unlikely to change */
    FETCH_SERVER_ERROR, /* 5xx */
    FETCH_TIMED_OUT,
    FETCH_FAILED,     /* in some other way, and might not next time */
    FETCH_IMPOSSIBLE, /* a blocked address, a malformed request or a reply that is too large */
    FETCH_HELD_BACK,  /* not sent, as its breaker is open */
    FETCH_ABANDONED,
};

/* What it points to is in the errand's arena. */
struct fetch_reply {
    enum fetch_outcome outcome;
    const char *error; /* NULL on success. It quotes neither the request nor the reply */
    int status;        /* 0 if no answer came */
    struct bytes body; /* followed by a NUL */
    int64_t wait_ms;   /* what Retry-After or the breaker asks for, up to a day; or 0 */
    int64_t duration_ms;
    struct map *headers; /* private */
};

struct fetch_reply fetch(struct errand *errand, const struct fetch_request *request);

/* The same, with the reply in another arena, so that a long errand need not hold all its pages. */
struct fetch_reply fetch_into(struct errand *errand, struct arena *arena,
                              const struct fetch_request *request);

/* The value of the reply's last header of that lower-case name, or NULL. */
const char *fetch_header(const struct fetch_reply *reply, const char *name);
