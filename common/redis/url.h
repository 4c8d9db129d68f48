/* What REDIS_URL says. */
#pragma once

#include "common/net/address.h"

enum {
    REDIS_MOST_ENDPOINTS = 16
};

struct redis_url {
    bool tls;
    const char *user, *password; /* NULL if not given */
    int database;

    /* The server, some nodes of its Cluster, or its Sentinels. None if REDIS_URL is unset. */
    struct endpoint endpoints[REDIS_MOST_ENDPOINTS];
    size_t endpoint_count;

    const char *master_name; /* set only for Sentinel */
};

/*
 * redis[s]://[[USER]:PASSWORD@]HOST[:PORT][,HOST[:PORT]...][/DATABASE]
 * redis[s]+sentinel://[[USER]:PASSWORD@]HOST[:PORT][,HOST[:PORT]...]/NAME[/DATABASE]
 */
MUST_CHECK bool redis_url_parse(struct arena *arena, const char *text, struct redis_url *url,
                                struct error *error);
