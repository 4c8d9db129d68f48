/* An HTTP request that has arrived whole, and the response that it is to get. */
#pragma once

#include "common/base/arena.h"
#include "common/base/json.h"
#include "common/net/address.h"

struct http_header {
    const char *name; /* in lower case */
    const char *value;
};

struct http_response {
    int status;
    const char *content_type; /* NULL for JSON */
    struct bytes body;        /* static, or in the request's arena */
    const char *allow;        /* for a 405 */
    const char *headers;      /* whole lines, in place of the one that forbids caching */
};

/* The answer to /healthz. */
#define HTTP_ALIVE                                                                                 \
    ((struct http_response){.status = 200, .body = bytes_of("{\"data\":{\"status\":\"ok\"}}")})

/* Only one thread at a time has a request: the loop's, or the one that it was posted to. */
struct http_request {
    struct arena arena; /* released once the response is on its way */

    const char *method;
    const char *path;  /* still percent-encoded */
    const char *query; /* likewise; "" if there is none */
    struct http_header *headers;
    size_t header_count;
    struct bytes body;
    struct address client; /* the sender's, as trusted proxies report it */
    int64_t received_us;

    struct http_response response;
};

/* The value of the first header of that lower-case name, or NULL. */
const char *http_header(const struct http_request *request, const char *name);

/* Sets the response to `body`, whose reference it takes over. */
void http_set_json(struct http_request *request, int status, json_t *body);

/* Sets the response to {"error":{"code","message"}}. A 429 or a 503 goes out with Retry-After. */
void http_set_error(struct http_request *request, int status, const char *code,
                    const char *message);

/*
 * Who sent the request: `peer`, or if that is a trusted proxy, the last address in X-Forwarded-For
 * that is not. Whatever stands before that one is the sender's own claim.
 */
struct address http_sender(const struct http_request *request, struct address peer,
                           struct networks trusted);
