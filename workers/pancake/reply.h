/* What an answer of Pancake's REST API says. Nothing here touches a server. */
#pragma once

#include "common/base/json.h"
#include "workers/http/fetch.h"

#define PANCAKE_UNAUTHORIZED "PANCAKE_REST_UNAUTHORIZED"
#define PANCAKE_RATE_LIMITED "PANCAKE_REST_RATE_LIMITED"
#define PANCAKE_TIMEOUT "PANCAKE_REST_TIMEOUT"
#define PANCAKE_CIRCUIT_OPEN "PANCAKE_CIRCUIT_OPEN"
#define PANCAKE_BAD_REPLY "PANCAKE_REST_BAD_REPLY"
#define PANCAKE_FAILED "PANCAKE_REST_FAILED"

struct pancake_reply {
    json_t *items;      /* an array; NULL on failure */
    const char *cursor; /* of the next page, or NULL */

    const char *code, *error; /* on failure. The error never holds the key */
    enum fetch_outcome outcome;
};

/* A failure may come with HTTP 200, so the outcome is not always the one that was fetched. */
struct pancake_reply pancake_reply_read(struct arena *arena, const struct fetch_reply *fetched,
                                        const char *key);

/* An id, which may be a string or a number, as text. NULL for anything else. */
const char *pancake_id(struct arena *arena, const json_t *value);
