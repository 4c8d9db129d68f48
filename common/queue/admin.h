/* What an operator does to a queue. It is kept in Redis, so a flush resumes a paused queue. */
#pragma once

#include "common/queue/queue.h"

#define QUEUE_HIGHEST_PRIORITY 100

/* Jobs that are running finish. No other starts until the queue is resumed. */
MUST_CHECK bool queue_set_paused(struct queue queue, bool paused, struct error *error);

/* A worker takes from a queue only while it has nothing to do in any of a higher priority. */
MUST_CHECK bool queue_set_priority(struct queue queue, int64_t priority, struct error *error);

/* If the job's ordered lane is resting until its retry, ends that. It needs id, tenant and lane. */
bool queue_wake_lane(struct queue queue, const struct job *job, struct error *error);

/* For a scratch queue that no worker serves any more. */
MUST_CHECK bool queue_delete(struct queue queue, struct error *error);

/*
 * An array with an object for each live worker: name, queues, running (how many jobs it holds) and
 * jobs (the first few from each queue: id, type, tenant, queue, heldSeconds). NULL on failure.
 */
json_t *queue_list_workers(struct redis *redis, struct arena *arena, struct error *error);
