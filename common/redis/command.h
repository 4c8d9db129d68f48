/* Putting a Redis command together. */
#pragma once

#include <stdatomic.h>

#include "common/base/buffer.h"

/* Define one as a static, with only `parts` set. The script is those parts, end to end. */
struct redis_script {
    const char *parts[4];
    atomic_bool has_digest;
    char digest[41];
};

/* It and its reply live in `arena`. Words are not copied, so they must last until it has run. */
struct redis_command {
    struct arena *arena;
    const char *key;             /* decides the node of a Cluster; NULL for any node */
    const struct endpoint *node; /* one of redis_masters(), to ask that one; optional */
    int block_ms;                /* how long the server may sit on it, as with XREADGROUP's BLOCK */
    const struct redis_script *script;
    struct buffer *words, *sizes; /* arrays, as hiredis takes them */
};

/* Begins a command with its first words: redis_command(arena, key, REDIS_WORDS("GET", key)). */
#define REDIS_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
struct redis_command *redis_command(struct arena *arena, const char *key, const char *const *words);

/* Begins a call of a script on `keys`. What is added next becomes its ARGV. */
struct redis_command *redis_script_call(struct arena *arena, struct redis_script *script,
                                        const char *const *keys);

void redis_add(struct redis_command *command, const char *word);
void redis_add_bytes(struct redis_command *command, struct bytes word);
void redis_add_integer(struct redis_command *command, int64_t word);

const char *redis_script_text(struct arena *arena, const struct redis_script *script);
