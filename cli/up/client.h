/*
 * Calls to our own ingress, as the operator. Like a transaction, a client remembers its first
 * failure and does nothing after it, so code may run straight through and check once.
 */
#pragma once

#include "common/base/json.h"

struct client {
    struct arena *arena; /* holds the replies */
    const char *tenant;  /* a slug; optional */
    struct error error;  /* ERROR_NONE until a call fails */
    long status;         /* of the last reply; 0 if none came */
};

/* Where this machine reaches the ingress: "http://127.0.0.1:8080". */
const char *client_base_url(struct arena *arena);

/* Returns the reply's `data`, if any. Takes over the reference to `body`, which may be NULL. */
json_t *client_call(struct client *client, const char *method, const char *path, json_t *body);

static inline json_t *client_get(struct client *client, const char *path)
{
    return client_call(client, "GET", path, NULL);
}

/* Posts as a webhook's sender would: with no key. `header` is a whole line, or NULL. */
void client_send_webhook(struct client *client, const char *path, const char *header, json_t *body);

static inline bool client_failed(const struct client *client)
{
    return client->error.kind != ERROR_NONE;
}
