/* What keeps a queue moving. Every worker does all of it, and any number may at once. */
#pragma once

#include "common/queue/queue.h"

/* Tells the others that `worker` is alive, for another HOOKFLEET_LEASE_MS. */
MUST_CHECK bool queue_renew(struct queue queue, const char *worker, int64_t *queue_priority,
                            struct error *error);

/* Puts dead workers' jobs back, and counts them. Call it only just after renewing. */
MUST_CHECK bool queue_reclaim(struct queue queue, int64_t *reclaimed, struct error *error);

struct queue_outlook {
    int64_t wait_ms; /* until the next delayed job is due, or -1 if there is none */
    bool inbox_has_items;
};

/* Sends on the delayed jobs that are due. */
MUST_CHECK bool queue_promote(struct queue queue, struct queue_outlook *outlook,
                              struct error *error);

/* Makes the stream and its group if they are missing, and mends the counts after edits by hand. */
MUST_CHECK bool queue_heal(struct queue queue, struct error *error);
