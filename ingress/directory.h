/*
 * The ingress's copy of every connection, so that verifying a webhook needs no query, and goes on
 * while Postgres is away. It is refreshed twice a second, and on demand. Only for the loop's
 * thread.
 */
#pragma once

#include "common/base/crypto.h"
#include "common/base/json.h"
#include "common/net/address.h"
#include "ingress/crew.h"

/* Valid until the loop's next turn. */
struct known_connection {
    const char *id, *tenant_id, *tenant;
    const char *integration;
    const char *nango_provider_key; /* NULL unless it is through Nango */
    bool takes_webhooks;
    struct networks allowlist; /* empty allows all */
    const json_t *config;
    const json_t *secrets; /* still sealed */
};

struct directory;

struct directory *directory_start(struct event_base *base);
void directory_stop(struct directory *directory);

const struct known_connection *directory_find_id(const struct directory *directory, const char *id);
const struct known_connection *directory_find_token(const struct directory *directory,
                                                    const char *token);
const struct known_connection *directory_find_nango(const struct directory *directory,
                                                    struct arena *arena, const char *provider_key,
                                                    const char *nango_id);

/*
 * Resumes `chore` after a refresh that begins later than this call, or once that has failed. All
 * who ask in the meantime share that refresh.
 */
void directory_refresh(struct directory *directory, struct chore *chore);

/* Whether the latest refresh succeeded, which is also the news of whether Postgres is up. */
bool directory_is_current(const struct directory *directory);

/* Whether any refresh ever has. */
bool directory_is_loaded(const struct directory *directory);
