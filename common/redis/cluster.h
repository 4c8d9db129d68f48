/*
 * Which node holds which key. A lone server is treated as a Cluster whose one node holds them all.
 * Private to common/redis.
 */
#pragma once

#include "common/redis/link.h"

/* A zeroed one knows nothing yet. */
struct cluster {
    struct redis_link *contact; /* the node that told us the rest; NULL to ask anew */
    struct slot_range *ranges;  /* none for a lone server */
    size_t range_count;
};

/* The link, in the list `links`, to the node that should hold `key`. NULL if no node answers. */
struct redis_link *cluster_locate(struct cluster *cluster, struct redis_link **links,
                                  const struct redis_url *url, const char *key,
                                  struct error *error);

/* Reads where a MOVED or ASK reply from `from` points. */
MUST_CHECK bool cluster_redirection(const redisReply *reply, const struct endpoint *from,
                                    struct endpoint *to);

/* Lists each master once, in an array with room for `range_count`. Returns how many. */
size_t cluster_masters(const struct cluster *cluster, struct endpoint *masters);

void cluster_free(struct cluster *cluster);
