/*
 * A Redis client. It blocks, but gives up on a silent server. It finds the master through Sentinel,
 * follows a Cluster's redirections, and reconnects on the next call. Threads that share one take
 * turns, and must not wait for replicas.
 */
#pragma once

#include <hiredis/hiredis.h>

#include "common/redis/command.h"
#include "common/redis/url.h"

struct redis;

/* Does not connect yet. `url` must outlive the client. */
struct redis *redis_new(const struct redis_url *url);
void redis_free(struct redis *redis);

/*
 * Runs a command. NULL on failure: ERROR_FAILED, in Redis's own words, if it refused this one
 * command, and otherwise an outage, after which it is unknown whether the command ran.
 */
MUST_CHECK redisReply *redis_run(struct redis *redis, struct redis_command *command,
                                 struct error *error);

/* Waits until HOOKFLEET_WAIT_REPLICAS replicas hold what the last, successful command wrote. */
MUST_CHECK bool redis_await_replicas(struct redis *redis, struct error *error);

/* Whether the last such wait was in vain. */
bool redis_lacks_replicas(const struct redis *redis);

/* Whether it has learnt that it speaks to a Cluster, whose nodes may fail one by one. */
bool redis_is_cluster(const struct redis *redis);

/* The master, or every master of a Cluster. NULL if none can be found. */
struct endpoint *redis_masters(struct redis *redis, struct arena *arena, size_t *count,
                               struct error *error);

static inline struct bytes redis_bytes(const redisReply *reply)
{
    return (struct bytes){reply->str, (size_t)reply->len};
}

/* The value after `name` in an array of names and values, or NULL. */
const redisReply *redis_field(const redisReply *pairs, const char *name);
