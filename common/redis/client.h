/*
 * A Redis client for one thread. It blocks, but never for longer than it is told to. It finds the
 * master through Sentinel, follows a Cluster's redirections, and reconnects on the next call.
 */
#pragma once

#include <hiredis/hiredis.h>

#include "common/base/buffer.h"
#include "common/redis/url.h"

struct redis;

/* Does not connect yet. `url` must outlive the client. */
struct redis *redis_new(const struct redis_url *url);
void redis_free(struct redis *redis);

/* A command being put together. It and its reply live in `arena`. */
struct redis_command {
    struct arena *arena;
    const char *key;    /* decides the node of a Cluster; NULL for any node */
    int block_ms;       /* how long the server may sit on it, as for XREADGROUP's BLOCK */
    const char *script; /* Lua to send if the server does not know the EVALSHA's digest */
    size_t word_count;
    struct buffer *words;
};

/* Begins a command with its first words: redis_command(arena, key, REDIS_WORDS("GET", key)). */
#define REDIS_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
struct redis_command *redis_command(struct arena *arena, const char *key, const char *const *words);

/* Begins a call of a Lua script on `keys`. What is added next becomes its ARGV. */
struct redis_command *redis_script(struct arena *arena, const char *lua, const char *const *keys);

void redis_add(struct redis_command *command, const char *word);
void redis_add_bytes(struct redis_command *command, struct bytes word);
void redis_add_integer(struct redis_command *command, int64_t word);

/*
 * Runs a command. NULL on failure: ERROR_FAILED, with Redis's own words, if it refused this
 * command, and otherwise an outage, after which it is unknown whether the command ran.
 */
MUST_CHECK redisReply *redis_run(struct redis *redis, struct redis_command *command,
                                 struct error *error);

/* Waits until HOOKFLEET_WAIT_REPLICAS replicas hold what the last command wrote. */
MUST_CHECK bool redis_await_replicas(struct redis *redis, struct error *error);

static inline struct bytes redis_bytes(const redisReply *reply)
{
    return (struct bytes){reply->str, (size_t)reply->len};
}
