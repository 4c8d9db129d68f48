/* How deep and how old the queues are. */
#pragma once

#include "common/queue/queue.h"

/*
 * An array with an object for each queue, by name: name, ready, running, waiting, delayed, dead,
 * workers (those with a live lease), priority, paused and oldestAgeSeconds. NULL on failure.
 */
json_t *queue_stats(struct redis *redis, struct arena *arena, struct error *error);
json_t *queue_stats_of(struct queue queue, struct arena *arena, struct error *error);

/* Whether any job is ready, running or waiting. It costs far less than counting them. */
MUST_CHECK bool queue_has_work(struct queue queue, bool *has_work, struct error *error);

/* How long the tenant's jobs may have waited: `oldestAgeSeconds`, or 0 if it has none there. */
MUST_CHECK bool queue_lag_for(struct queue queue, const char *tenant, int64_t *seconds,
                              struct error *error);

/*
 * The `most` lanes with the most jobs, of all queues: queue, tenant, lane (null for the tenant's
 * own), admitted and waiting. NULL on failure.
 */
json_t *queue_busiest_lanes(struct redis *redis, struct arena *arena, size_t most,
                            struct error *error);
