/* Finding the master through Sentinel. Private to common/redis. */
#pragma once

#include "common/redis/link.h"

/* A zeroed one knows nothing yet. */
struct sentinels {
    struct redis_link *links;
    size_t favourite; /* the index in the URL of the one to ask first */
    struct endpoint master;
    size_t silent_count; /* how many in a row gave no answer */
    int64_t recheck_ms;  /* when to ask again; 0 to find the master anew */
};

/* Fills `sentinels->master`, asking again if the last answer is not recent. */
MUST_CHECK bool sentinel_find_master(struct sentinels *sentinels, const struct redis_url *url,
                                     struct arena *arena, struct error *error);

/* After the master has failed us: has the next call ask at once, and ask another Sentinel. */
void sentinel_doubt(struct sentinels *sentinels, const struct redis_url *url);
