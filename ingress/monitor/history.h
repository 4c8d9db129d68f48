/*
 * The last hour of every queue, for the console's charts. Each ingress samples the fleet's counters
 * and the queues' depths into one key in Redis. A queue that is empty and did nothing has no
 * sample.
 */
#pragma once

#include "common/base/json.h"
#include "common/redis/client.h"

enum {
    HISTORY_STEP_SECONDS = 5,
    HISTORY_KEPT_SECONDS = 3600,
};

struct history *history_start(void);
void history_stop(struct history *history);

/* An object with stepSeconds, from, to and the samples between, oldest first. NULL on failure. */
json_t *history_read(struct redis *redis, struct arena *arena, int64_t seconds,
                     struct error *error);
