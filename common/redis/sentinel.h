/* Finding the master through Sentinel. Private to common/redis. */
#pragma once

#include "common/redis/link.h"

/* A zeroed one knows nothing yet. */
struct sentinels {
    struct redis_link *links;
    size_t favourite; /* the index in the URL of the one to ask first */
    struct endpoint master;
    int64_t asked_ms; /* when the master was last confirmed; 0 to find it anew */
};

/* Fills `sentinels->master`, asking again if the last answer is not recent. */
MUST_CHECK bool sentinel_find_master(struct sentinels *sentinels, const struct redis_url *url,
                                     struct arena *arena, struct error *error);
