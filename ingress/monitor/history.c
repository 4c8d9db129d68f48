#include "ingress/monitor/history.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/thread.h"
#include "common/observe/metrics.h"
#include "common/queue/stats.h"
#include "common/settings.h"
#include "ingress/monitor/history.lua.h"

#define HISTORY_KEY "hf:history"
#define STEP_US ((int64_t)HISTORY_STEP_SECONDS * MICROSECONDS_PER_SECOND)

struct history {
    pthread_t thread;
    struct bell stop;
};

/* Of one queue's series of a metric. */
struct total {
    double count, seconds;
};

/* The fleet's counters at both ends of a step, each as HGETALL gave them. */
struct step {
    const redisReply *before, *after;
};

static struct total total_in(struct arena *arena, const redisReply *counters, const char *start,
                             const char *label)
{
    struct total total = {0};
    for (size_t i = 0; i + 1 < counters->elements; i += 2) {
        const char *series = counters->element[i]->str;
        if (!text_starts_with(series, start) || !strstr(series, label))
            continue;
        json_t *numbers =
            json_parse(arena, redis_bytes(counters->element[i + 1]), &(struct error){0});
        total.count += json_number_value(json_array_get(numbers, 0));
        total.seconds += json_number_value(json_array_get(numbers, 1));
    }
    return total;
}

/* What the step added to the queue's series that have `label`. A flush of Redis adds nothing. */
static struct total growth(struct arena *arena, struct step step, enum metric_id metric,
                           const char *queue, const char *label)
{
    const char *start = arena_format(arena, "%s{queue=\"%s\"", metrics[metric].name, queue);
    struct total before = total_in(arena, step.before, start, label);
    struct total after = total_in(arena, step.after, start, label);
    return (struct total){MAX(after.count - before.count, 0),
                          MAX(after.seconds - before.seconds, 0)};
}

static json_t *mean_seconds(struct total total)
{
    return total.count > 0 ? json_real(total.seconds / total.count) : json_null();
}

/* Adds the queue's sample to `samples`, unless it is idle. */
static bool sample_queue(struct queue queue, struct arena *arena, struct step step, json_t *samples,
                         struct error *error)
{
    bool has_work;
    if (!queue_has_work(queue, &has_work, error))
        return false;
    struct total runs = growth(arena, step, METRIC_JOB_DURATION, queue.name, "");
    if (!has_work && runs.count == 0)
        return true;
    json_t *stats = queue_stats_of(queue, arena, error);
    if (!stats)
        return false;

    double succeeded = growth(arena, step, METRIC_JOBS, queue.name, "outcome=\"succeeded\"").count;
    double failed = growth(arena, step, METRIC_JOBS, queue.name, "outcome=\"failed\"").count +
                    growth(arena, step, METRIC_JOBS, queue.name, "outcome=\"dead\"").count;
    json_int_t depth = json_get_integer(stats, "ready") + json_get_integer(stats, "waiting");
    json_array_append_new(
        samples, json_pack("{ss, sI, sI, so, so, sI, sO}", "queue", queue.name, "succeeded",
                           (json_int_t)succeeded, "failed", (json_int_t)failed, "waitSeconds",
                           mean_seconds(growth(arena, step, METRIC_JOB_WAIT, queue.name, "")),
                           "runSeconds", mean_seconds(runs), "depth", depth, "oldestAgeSeconds",
                           json_object_get(stats, "oldestAgeSeconds")));
    return true;
}

static bool record(struct redis *redis, struct arena *arena, struct step step, int64_t at_us,
                   struct error *error)
{
    static struct redis_script script = {.parts = {"#!lua flags=allow-oom\n", lua_history}};
    json_t *queues = json_keep(arena, json_array());
    const char **names = queue_names(redis, arena, error);
    for (; names && *names; names++)
        if (!sample_queue((struct queue){redis, *names}, arena, step, queues, error))
            return false;
    if (json_array_size(queues) == 0)
        return names != NULL;

    json_t *sample = json_pack("{ss, sO}", "at", clock_text(at_us).text, "queues", queues);
    struct redis_command *call = redis_script_call(arena, &script, REDIS_WORDS(HISTORY_KEY));
    redis_add_integer(call, at_us / MICROSECONDS_PER_SECOND);
    redis_add(call, json_text(arena, json_keep(arena, sample)));
    redis_add_integer(call, HISTORY_KEPT_SECONDS);
    return redis_run(redis, call, error) != NULL;
}

static int64_t last_step_us(int64_t now_us)
{
    return now_us - now_us % STEP_US;
}

/* Steps end at the same moments on every ingress. */
static void *keep_sampling(void *argument)
{
    struct history *history = argument;
    struct redis *redis = redis_new(&settings.redis);
    struct arena arenas[2] = {0}; /* in turn, so that the last step's counters outlive it */
    struct step step = {0};
    int64_t now_us;
    size_t turn = 0;
    do {
        struct arena *arena = &arenas[turn++ % 2];
        struct error error;
        arena_release(arena);
        step.before = step.after;
        step.after = redis_run(
            redis, redis_command(arena, METRICS_KEY, REDIS_WORDS("HGETALL", METRICS_KEY)), &error);
        if (!step.after ||
            (step.before && !record(redis, arena, step, last_step_us(clock_now_us()), &error)))
            log_debug("the queues' history has a gap", "error", error.message);
        now_us = clock_now_us();
    } while (
        !bell_wait(history->stop, (int)((last_step_us(now_us) + STEP_US - now_us) / 1000) + 10));
    arena_release(&arenas[0]);
    arena_release(&arenas[1]);
    redis_free(redis);
    return NULL;
}

struct history *history_start(void)
{
    struct history *history = must_allocate(sizeof *history);
    history->stop = bell_open();
    history->thread = thread_start("history", keep_sampling, history);
    return history;
}

void history_stop(struct history *history)
{
    bell_ring(history->stop);
    pthread_join(history->thread, NULL);
    bell_close(history->stop);
    free(history);
}

json_t *history_read(struct redis *redis, struct arena *arena, int64_t seconds, struct error *error)
{
    /* The step that has only just ended may not be written yet, and would pass for an idle one. */
    int64_t to_us = last_step_us(clock_now_us() - MICROSECONDS_PER_SECOND / 2);
    int64_t from_us = to_us - seconds * MICROSECONDS_PER_SECOND + STEP_US;
    struct redis_command *range =
        redis_command(arena, HISTORY_KEY, REDIS_WORDS("ZRANGE", HISTORY_KEY));
    redis_add_integer(range, from_us / MICROSECONDS_PER_SECOND);
    redis_add_integer(range, to_us / MICROSECONDS_PER_SECOND);
    redis_add(range, "BYSCORE");
    const redisReply *stored = redis_run(redis, range, error);
    if (!stored)
        return NULL;

    json_t *samples = json_array();
    for (size_t i = 0; i < stored->elements; i++)
        json_array_append(samples,
                          json_parse(arena, redis_bytes(stored->element[i]), &(struct error){0}));
    return json_keep(arena, json_pack("{si, ss, ss, so}", "stepSeconds", HISTORY_STEP_SECONDS,
                                      "from", clock_text(from_us).text, "to",
                                      clock_text(to_us).text, "samples", samples));
}
