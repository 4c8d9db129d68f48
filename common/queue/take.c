#include "common/queue/take.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/queue/lua/overtake.lua.h"
#include "common/queue/lua/release.lua.h"
#include "common/queue/script.h"
#include "common/queue/upkeep.h"

static struct redis_script overtake_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_overtake);
static struct redis_script release_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_release);

/* An entry is its id, then its fields. */
static struct job *read_entry(struct arena *arena, const redisReply *entry)
{
    const redisReply *field = redis_field(entry->element[1], "job");
    const redisReply *crashes = redis_field(entry->element[1], "crashes");
    struct bytes text = field ? redis_bytes(field) : bytes_of("");

    struct job *job = job_read(arena, text);
    job->taken_us = clock_now_us();
    job->entry_id = entry->element[0]->str;
    job->crashes = crashes ? (int)strtol(crashes->str, NULL, 10) : 0;
    job->suspect = job->crashes > 0;
    return job;
}

bool queue_take(struct queue queue, const char *worker, size_t most, int block_ms,
                struct arena *arena, struct jobs *taken, struct error *error)
{
    const char *stream = queue_key(arena, queue, "stream");
    struct redis_command *read = redis_command(
        arena, stream,
        REDIS_WORDS("XREADGROUP", "GROUP", QUEUE_GROUP, worker, "COUNT",
                    arena_format(arena, "%zu", most), "BLOCK",
                    arena_format(arena, "%d", MAX(block_ms, 1)), "STREAMS", stream, ">"));
    read->block_ms = block_ms;

    *taken = (struct jobs){0};
    redisReply *streams = redis_run(queue.redis, read, error);
    if (!streams && text_starts_with(error->message, "NOGROUP"))
        return queue_heal(queue, error);
    if (!streams || streams->elements == 0)
        return streams != NULL;

    const redisReply *entries = streams->element[0]->element[1];
    *taken = (struct jobs){ARENA_ARRAY(arena, struct job *, entries->elements), entries->elements};
    for (size_t i = 0; i < entries->elements; i++) {
        taken->items[i] = read_entry(arena, entries->element[i]);
        taken->items[i]->queue = queue.name;
    }
    return true;
}

size_t queue_overtake(struct queue queue, const char *type_prefix, const char *const *tenants)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &overtake_script);
    redis_add(call, type_prefix ? type_prefix : "");
    for (; *tenants; tenants++)
        redis_add(call, *tenants);
    const redisReply *others = redis_run(queue.redis, call, &(struct error){0});
    size_t count = others ? (size_t)others->integer : 0;
    arena_release(&arena);
    return count;
}

bool queue_load_payload(struct queue queue, struct arena *arena, struct job *job,
                        struct error *error)
{
    const char *key = queue_key(arena, queue, arena_format(arena, "payload:%s", job->payload_id));
    redisReply *parts = redis_run(
        queue.redis, redis_command(arena, key, REDIS_WORDS("HMGET", key, "args", "body")), error);
    if (!parts)
        return false;
    struct bytes args = redis_bytes(parts->element[0]);
    job->body = redis_bytes(parts->element[1]);
    if (!args.data || !job->body.data)
        return fail(error, ERROR_INVALID, "its payload, %s, is gone from Redis", key);
    job->args = args.size ? json_parse(arena, args, error) : NULL;
    return job->args || args.size == 0;
}

bool queue_mark_running(struct queue queue, const char *worker, const struct job *job,
                        bool *still_held, struct error *error)
{
    struct arena arena = {0};
    const char *stream = queue_key(&arena, queue, "stream");
    struct redis_command *claim =
        redis_command(&arena, stream,
                      REDIS_WORDS("XCLAIM", stream, QUEUE_GROUP, worker, "0", job->entry_id,
                                  "RETRYCOUNT", "2", "JUSTID"));
    redisReply *claimed = redis_run(queue.redis, claim, error);
    *still_held = claimed && claimed->elements > 0;
    bool answered = claimed || text_starts_with(error->message, "NOGROUP");
    arena_release(&arena);
    return answered;
}

static bool release(struct queue queue, const char *worker, struct jobs held, bool leaving,
                    struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &release_script);
    redis_add(call, worker);
    redis_add_integer(call, leaving);
    for (size_t i = 0; i < held.count; i++)
        redis_add(call, held.items[i]->entry_id);
    bool released = redis_run(queue.redis, call, error) != NULL;
    arena_release(&arena);
    return released;
}

bool queue_release(struct queue queue, const char *worker, struct jobs held, struct error *error)
{
    return release(queue, worker, held, false, error);
}

bool queue_leave(struct queue queue, const char *worker, struct error *error)
{
    return release(queue, worker, (struct jobs){0}, true, error);
}
