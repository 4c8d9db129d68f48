/*
 * Nango's REST API. A call that fails gives the errand's job its verdict and returns false or NULL.
 * Replies may hold live tokens, so of an error only its code is ever quoted.
 */
#pragma once

#include "workers/job_types.h"

#define NANGO_UNCONFIGURED "NANGO_SECRET_KEY is not set on the workers, so Nango cannot be called"

struct nango {
    struct errand *errand;
    struct arena *arena; /* for what is returned */
    const char *provider_key;
    bool is_awaited; /* by a person, so it bypasses the breaker */
};

struct nango_link {
    const char *url;
    int64_t expires_us;
};

/* A link that renews `nango_id`; or, if that is NULL or gone, makes a connection with our tag. */
MUST_CHECK bool nango_make_link(const struct nango *nango, struct uuid connection_id,
                                const char *nango_id, struct nango_link *link);

/* Sets `problem` to why Nango cannot use the connection's credentials, or to NULL. */
MUST_CHECK bool nango_get_connection(const struct nango *nango, const char *nango_id,
                                     const char **problem);

/* The provider's connections that have our tag, as an object from its value to Nango's id. */
json_t *nango_list_connections(const struct nango *nango);

/* One that is already gone is no failure. */
void nango_delete_connection(const struct nango *nango, const char *nango_id);

struct nango_page {
    json_t *records;
    const char *cursor; /* past its last record; NULL if it does not say */
    bool is_last;
};

/* `limit` starts at 0, and is lowered for a model whose records make pages too large. */
MUST_CHECK bool nango_list_records(const struct nango *nango, const char *nango_id,
                                   const char *model, const char *cursor, int *limit,
                                   struct nango_page *page);
