/* What differs between the integrations that a tenant can connect to. Each has a file and a row. */
#pragma once

#include "ingress/api/call.h"

/* A kind that has this among its secrets is given one, shown once, if the client brings none. */
#define WEBHOOK_SECRET "webhookSecret"

struct integration_kind {
    const char *slug; /* as in the catalogue */
    const struct api_field *config, *secrets;

    /* What tells two of a tenant's connections apart. `base_url` may be NULL. */
    const char *(*site)(struct arena *arena, const json_t *config, const char *base_url);

    /* Optional: what its fields' rules cannot say. `secret` is its WEBHOOK_SECRET, or NULL. */
    bool (*check)(struct api_call *call, json_t *config, const char *secret);

    /* Its webhooks' path, which ends with a secret token or else with the connection's id. */
    const char *webhook_prefix;
    bool has_token;

    /* The types of job behind its routes, each NULL if it has none: see workers/connections. */
    const char *test_job, *sync_job, *backfill_job;
    const char *sync_secret; /* without which a sync or a backfill is refused, if any */
    bool sync_needs_polling;
    const char *sync_module;     /* must be enabled for the tenant, if there is one */
    const char *backfill_module; /* likewise, and given if there is a backfill_job */

    /* For one whose credentials a user grants elsewhere: it starts PENDING_AUTHORIZATION. */
    bool (*authorize)(struct api_call *call);                   /* once its row is made */
    void (*revoke)(struct api_call *call);                      /* when it is disconnected */
    void (*present)(struct api_call *call, json_t *connection); /* as a view's */
};

extern const struct integration_kind integration_jira, integration_nango, integration_pancake,
    integration_webhook;

/* NULL if there is none of that slug. */
const struct integration_kind *integration_kind_find(const char *slug);

/* The kind of a connection as its view has it, or NULL. */
const struct integration_kind *integration_kind_of(const json_t *connection);
