/* Putting jobs into a queue. docs/redis.md describes its keys; lua/ holds its transitions. */
#pragma once

#include "common/queue/job.h"
#include "common/redis/client.h"

struct queue {
    struct redis *redis;
    const char *name;
};

/*
 * Adds jobs in one step, and succeeds once Redis and the replicas asked for hold them. After a
 * failure they may be there all the same. With no jobs, it tells whether a push would work.
 */
MUST_CHECK bool queue_push(struct queue queue, struct job *const *jobs, size_t count,
                           struct error *error);

/* The first items of the queue's inbox, which stay there. NULL on failure. */
redisReply *queue_peek_inbox(struct queue queue, struct arena *arena, size_t most,
                             struct error *error);

/* Replaces those items with a job each, in one step, unless someone else has done so. */
MUST_CHECK bool queue_push_from_inbox(struct queue queue, const redisReply *items,
                                      struct job *const *jobs, struct error *error);

/* The queues that always exist, ending in NULL. */
extern const char *const queue_built_in_names[];

/* The name of every queue, sorted and ending in NULL. NULL on failure. */
const char **queue_names(struct redis *redis, struct arena *arena, struct error *error);

/* ERROR_INVALID unless the queue is one of them. */
MUST_CHECK bool queue_check_exists(struct queue queue, struct error *error);

/* Adds a name to those that queue_names() gives, so that workers serve it. */
MUST_CHECK bool queue_register(struct queue queue, struct error *error);

/* How far queue_discover() has come. It starts zeroed. */
struct queue_search {
    size_t master;
    char cursor[24];
};

/* Looks through some more of Redis's keys, and registers each queue whose inbox holds anything. */
MUST_CHECK bool queue_discover(struct redis *redis, struct queue_search *search,
                               struct error *error);
