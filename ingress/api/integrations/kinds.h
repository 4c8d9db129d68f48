/* What differs between the integrations that a tenant can connect to. Each has a file and a row. */
#pragma once

#include "ingress/api/fields.h"

struct integration_kind {
    const char *slug; /* as in the catalogue */
    const struct api_field *config, *secrets;

    /* What tells two of a tenant's connections apart. `base_url` may be NULL. */
    const char *(*site)(struct arena *arena, const json_t *config, const char *base_url);

    /* Its webhooks' path, which ends with a secret token or else with the connection's id. */
    const char *webhook_prefix;
    bool has_token;
};

extern const struct integration_kind integration_pancake;

/* NULL if there is none of that slug. */
const struct integration_kind *integration_kind_find(const char *slug);
