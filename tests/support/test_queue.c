#include "tests/support/test_queue.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/queue/stats.h"
#include "common/settings.h"

static struct error error;

static void expect_success(bool succeeded)
{
    CHECK_TEXT(succeeded ? NULL : error.message, NULL);
    REQUIRE(succeeded);
}

static void release_redis(void *redis)
{
    redis_free(redis);
}

struct queue test_queue(void)
{
    expect_success(settings_load(NEEDS_REDIS, &error));
    struct queue queue = {redis_new(&settings.redis), crypto_random_hex(test_arena, 6)};
    arena_defer(test_arena, release_redis, queue.redis);
    expect_success(queue_register(queue, &error));
    return queue;
}

struct job *test_job(const char *lane, const char *label)
{
    char *name = arena_text(test_arena, lane);
    struct job *job = ARENA_NEW(test_arena, struct job);
    *job = (struct job){.id = uuid_new(),
                        .type = "noop",
                        .tenant = strsep(&name, ":"),
                        .created_us = clock_now_us(),
                        .body = bytes_of(label)};
    job->lane = name;
    return job;
}

void test_push(struct queue queue, struct job *job)
{
    expect_success(queue_push(queue, &job, 1, &error));
}

struct jobs test_take(struct queue queue, const char *worker, size_t most)
{
    struct jobs jobs;
    expect_success(queue_take(queue, worker, most, 1, test_arena, &jobs, &error));
    return jobs;
}

void test_settle(struct queue queue, struct jobs jobs)
{
    expect_success(queue_settle(queue, jobs, &error));
}

const char *test_labels(struct jobs jobs)
{
    struct buffer *labels = buffer_new(test_arena);
    for (size_t i = 0; i < jobs.count; i++)
        buffer_format(labels, "%s%.*s", i ? " " : "", (int)jobs.items[i]->body.size,
                      jobs.items[i]->body.data);
    return buffer_text(labels);
}

const char *test_counts(struct queue queue)
{
    json_t *all = queue_stats(queue.redis, test_arena, &error);
    expect_success(all != NULL);
    for (size_t i = 0; i < json_array_size(all); i++) {
        const json_t *stats = json_array_get(all, i);
        if (text_equal(json_get_text(stats, "name"), queue.name))
            return arena_format(
                test_arena, "%d %d %d %d %d", (int)json_get_integer(stats, "ready"),
                (int)json_get_integer(stats, "running"), (int)json_get_integer(stats, "waiting"),
                (int)json_get_integer(stats, "delayed"), (int)json_get_integer(stats, "dead"));
    }
    return NULL;
}

redisReply *test_redis(struct queue queue, const char *command, const char *suffix,
                       const char *const *words)
{
    const char *key = arena_format(test_arena, "hf:{%s}:%s", queue.name, suffix);
    struct redis_command *call = redis_command(test_arena, key, REDIS_WORDS(command, key));
    while (words && *words)
        redis_add(call, *words++);
    redisReply *reply = redis_run(queue.redis, call, &error);
    expect_success(reply != NULL);
    return reply;
}
