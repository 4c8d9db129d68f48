#include "workers/loop/consumer.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/settings.h"
#include "workers/loop/keeper.h"
#include "workers/loop/runner.h"
#include "workers/loop/verdict.h"

enum {
    BLOCK_MS = 500,
    RECONNECT_MS = 100,
};

#define PAYLOAD_BYTES_AT_ONCE (4 * MIB)

struct shift {
    struct worker *worker;
    struct queue queue;
    struct error error;
    bool failing;
    int64_t audit_due_ms; /* when to look for entries that we took and never saw */
};

/* For `while (must_repeat(shift, step()))`: repeats a step until Redis is back, or we must stop. */
static bool must_repeat(struct shift *shift, bool succeeded)
{
    log_changes(&shift->failing, "taking and settling jobs", succeeded, &shift->error);
    return !succeeded && !shutdown_wait(RECONNECT_MS);
}

/* Returns false if the job is not to run: we must stop, or another worker has it now. */
static bool prepare(struct shift *shift, struct arena *arena, struct job *job)
{
    struct error *error = &shift->error;
    bool held = true, loaded = true;
    if (job->suspect)
        while (must_repeat(
            shift, queue_mark_running(shift->queue, shift->worker->name, job, &held, error)))
            continue;
    if (job->payload_id && held)
        do
            loaded = queue_load_payload(shift->queue, arena, job, error);
        while (must_repeat(shift, loaded || !error_is_outage(error)));

    if (!loaded && !error_is_outage(error))
        verdict_give_up(job, arena_text(arena, error->message));
    return held && !shutdown_requested();
}

/* Returns false if it left jobs without a verdict for want of Postgres. */
static bool run_and_settle(struct shift *shift, struct jobs jobs)
{
    struct arena arena = {0};
    bool suspect = jobs.items[0]->suspect, ready = true;
    size_t count = jobs.count;
    if (suspect)
        pthread_mutex_lock(&shift->worker->suspect_lock);
    for (size_t i = 0; i < jobs.count && ready; i++)
        ready = prepare(shift, &arena, jobs.items[i]);
    if (ready)
        jobs = runner_run(shift->worker->pool, &arena, jobs);
    if (suspect)
        pthread_mutex_unlock(&shift->worker->suspect_lock);

    while (ready && must_repeat(shift, queue_settle(shift->queue, jobs, &shift->error)))
        continue;
    arena_release(&arena);
    return jobs.count == count;
}

/* It may be only this worker that cannot reach Postgres, so it holds no job while it waits. */
static void stand_aside(struct shift *shift)
{
    while (must_repeat(
        shift, queue_release(shift->queue, shift->worker->name, (struct jobs){0}, &shift->error)))
        continue;
    runner_await_postgres(shift->worker->pool);
}

/* How many of the first jobs can run together. A suspect runs alone, and payloads are weighed. */
static size_t count_company(struct jobs jobs)
{
    size_t count = 1, bytes = jobs.items[0]->payload_size;
    while (count < jobs.count && !jobs.items[0]->suspect && !jobs.items[count]->suspect &&
           (bytes += jobs.items[count]->payload_size) <= PAYLOAD_BYTES_AT_ONCE)
        count++;
    return count;
}

static bool take(struct shift *shift, struct arena *arena, struct jobs *taken)
{
    const char *name = shift->worker->name;
    if (shift->failing || clock_monotonic_ms() >= shift->audit_due_ms) {
        if (!queue_release(shift->queue, name, (struct jobs){0}, &shift->error))
            return false;
        shift->audit_due_ms = clock_monotonic_ms() + settings.lease_ms / 2;
    }
    return queue_take(shift->queue, name, (size_t)settings.batch_size, BLOCK_MS, arena, taken,
                      &shift->error);
}

static void work(struct shift *shift)
{
    struct arena arena = {0};
    struct jobs left = {0};
    must_repeat(shift, take(shift, &arena, &left));
    bool ran = true;
    while (left.count && ran && !shutdown_requested()) {
        struct jobs company = {left.items, count_company(left)};
        left = (struct jobs){left.items + company.count, left.count - company.count};
        ran = run_and_settle(shift, company);
    }
    arena_release(&arena);
    if (!ran && !shutdown_requested())
        stand_aside(shift);
}

static void *consume(void *argument)
{
    const struct consumer *consumer = argument;
    struct shift shift = {.worker = consumer->worker,
                          .queue = {redis_new(&settings.redis), consumer->queue}};

    /* A worker that started without Postgres has yet to see that the schema will do. */
    runner_await_postgres(shift.worker->pool);
    struct keeper *keeper = keeper_start(shift.worker->name, consumer->queue);
    while (!shutdown_requested())
        work(&shift);
    keeper_stop(keeper);

    if (!queue_leave(shift.queue, shift.worker->name, &shift.error))
        log_warning("could not hand back its jobs; they return when its lease ends", "queue",
                    consumer->queue, "error", shift.error.message);
    redis_free(shift.queue.redis);
    return NULL;
}

struct consumer *consumer_start(struct worker *worker, const char *queue)
{
    struct consumer *consumer = must_allocate(sizeof *consumer);
    *consumer = (struct consumer){.worker = worker, .queue = must(strdup(queue))};
    consumer->thread = thread_start("consumer", consume, consumer);
    return consumer;
}

void consumer_stop(struct consumer *consumer)
{
    pthread_join(consumer->thread, NULL);
    free(consumer->queue);
    free(consumer);
}
