#include "common/redis/command.h"

#include <inttypes.h>
#include <pthread.h>

#include "common/base/crypto.h"

struct redis_command *redis_command(struct arena *arena, const char *key, const char *const *words)
{
    struct redis_command *command = ARENA_NEW(arena, struct redis_command);
    *command = (struct redis_command){
        .arena = arena, .key = key, .words = buffer_new(arena), .sizes = buffer_new(arena)};
    while (*words)
        redis_add(command, *words++);
    return command;
}

const char *redis_script_text(struct arena *arena, const struct redis_script *script)
{
    struct buffer *text = buffer_new(arena);
    for (size_t i = 0; i < COUNT_OF(script->parts) && script->parts[i]; i++)
        buffer_add_text(text, script->parts[i]);
    return buffer_text(text);
}

static void compute_digest(struct arena *arena, struct redis_script *script)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const char *digest = crypto_sha1_hex(arena, bytes_of(redis_script_text(arena, script)));

    pthread_mutex_lock(&lock);
    if (!script->has_digest)
        memcpy(script->digest, digest, sizeof script->digest);
    script->has_digest = true;
    pthread_mutex_unlock(&lock);
}

struct redis_command *redis_script_call(struct arena *arena, struct redis_script *script,
                                        const char *const *keys)
{
    if (!script->has_digest)
        compute_digest(arena, script);
    struct redis_command *command =
        redis_command(arena, keys[0], REDIS_WORDS("EVALSHA", script->digest));
    command->script = script;

    int64_t key_count = 0;
    while (keys[key_count])
        key_count++;
    redis_add_integer(command, key_count);
    while (*keys)
        redis_add(command, *keys++);
    return command;
}

void redis_add_bytes(struct redis_command *command, struct bytes word)
{
    const char *data = word.data ? word.data : "";
    buffer_add(command->words, (const void *)&data, sizeof data);
    buffer_add(command->sizes, &word.size, sizeof word.size);
}

void redis_add(struct redis_command *command, const char *word)
{
    redis_add_bytes(command, bytes_of(word));
}

void redis_add_integer(struct redis_command *command, int64_t word)
{
    redis_add(command, word ? arena_format(command->arena, "%" PRId64, word) : "0");
}
