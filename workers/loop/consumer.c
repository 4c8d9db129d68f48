#include "workers/loop/consumer.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/settings.h"
#include "workers/loop/keeper.h"
#include "workers/loop/runner.h"
#include "workers/loop/turn.h"

enum {
    BLOCK_MS = 500,
    OVERTAKE_MS = 250,
    YIELD_MS = 10,
    LONGEST_INBOX_WAIT_MS = 5000,
    FIRST_APPETITE = 32,

    /* More helps only jobs so quick that waiting for Redis's disk is much of their cost. */
    USUAL_APPETITE = 500,
    TRIFLING_US_PER_JOB = 25,
};

struct consumer {
    struct consumer *next;
    char *queue;
    pthread_t thread;
    struct shift shift;
    struct errands *errands;
    struct queue_news news;
    atomic_bool busy; /* it has jobs, or expects to find more */

    size_t appetite; /* how many jobs to take next */
    int64_t overtake_due_ms;
    int64_t audit_due_ms; /* when to look for entries that we took and never saw */
};

static bool is_outranked(const struct consumer *consumer)
{
    for (const struct consumer *other = consumer->shift.worker->consumers; other;
         other = other->next)
        if (other->busy && other->news.priority > consumer->news.priority)
            return true;
    return false;
}

/* An inbox is first come, first served; only once its jobs are in their lanes is that fair. */
static void await_turn(const struct consumer *consumer)
{
    int64_t patience_ms = clock_monotonic_ms() + LONGEST_INBOX_WAIT_MS;
    while ((is_outranked(consumer) ||
            (consumer->news.inbox_is_long && clock_monotonic_ms() < patience_ms)) &&
           !shutdown_wait(YIELD_MS))
        continue;
}

/* Hands back whatever Redis thinks that we have, other than the errands that are under way. */
static bool release(struct consumer *consumer)
{
    struct shift *shift = &consumer->shift;
    struct arena arena = {0};
    bool released = queue_release(shift->queue, shift->worker->name,
                                  errands_list(consumer->errands, &arena), &shift->error);
    arena_release(&arena);
    consumer->audit_due_ms = released ? clock_monotonic_ms() + settings.lease_ms / 2 : 0;
    return released;
}

static struct jobs take(struct consumer *consumer, size_t most, struct arena *arena)
{
    struct shift *shift = &consumer->shift;
    struct jobs taken = {0};

    bool audited = !shift->failing && clock_monotonic_ms() < consumer->audit_due_ms;
    shift_must_repeat(shift,
                      (audited || release(consumer)) &&
                          queue_take(shift->queue, shift->worker->name, most,
                                     consumer->busy ? 0 : BLOCK_MS, arena, &taken, &shift->error));
    consumer->busy = taken.count > 0;
    if (taken.count > 0)
        consumer->news.last_job_ms = clock_monotonic_ms();
    return taken;
}

/* Quick jobs are taken many at a time, and slow ones few, which leaves the rest to other workers.
 */
static void adjust_appetite(struct consumer *consumer, size_t done, int64_t took_ms)
{
    if (took_ms > TURN_MS)
        consumer->appetite = MAX(done * TURN_MS / 2 / (size_t)took_ms, 1);
    else if (took_ms < TURN_MS / 4 && done == consumer->appetite)
        consumer->appetite *= 3;
    if (took_ms * 1000 >= (int64_t)done * TRIFLING_US_PER_JOB)
        consumer->appetite = MIN(consumer->appetite, USUAL_APPETITE);
    consumer->appetite = MIN(consumer->appetite, (size_t)settings.batch_size);
}

/* While commands or a tenant fill all their places, it looks for the other jobs behind them. */
static size_t await_room(struct consumer *consumer, struct arena *arena)
{
    size_t room = errands_await_room(consumer->errands, consumer->busy ? 0 : OVERTAKE_MS);
    if (room > 0)
        return room;
    consumer->busy = false;
    struct crowd crowd = errands_crowd(consumer->errands, arena);
    if (clock_monotonic_ms() < consumer->overtake_due_ms || crowd.room_for_others == 0)
        return 0;
    size_t others = queue_overtake(consumer->shift.queue, crowd.type_prefix, crowd.tenants);
    consumer->overtake_due_ms = others ? 0 : clock_monotonic_ms() + OVERTAKE_MS;
    consumer->busy = others > 0;
    return MIN(others, crowd.room_for_others);
}

static void work(struct consumer *consumer)
{
    struct arena arena = {0};
    await_turn(consumer);
    size_t room = await_room(consumer, &arena);
    size_t asked = MIN(room, consumer->appetite);
    if (asked == 0) {
        arena_release(&arena);
        return;
    }
    struct jobs taken = take(consumer, asked, &arena);

    int64_t began_ms = clock_monotonic_ms();
    struct turn turn = {.shift = &consumer->shift, .errands = consumer->errands, .left = taken};
    turn_run(&turn);
    adjust_appetite(consumer, taken.count - turn.left.count, clock_monotonic_ms() - began_ms);
    consumer->busy = taken.count >= asked;
    arena_release(&arena);

    while ((turn.left.count || turn.cut_off) &&
           shift_must_repeat(&consumer->shift, release(consumer)))
        continue;
    /* It may be only this worker that cannot reach Postgres, so it takes no job while it waits. */
    if (turn.cut_off)
        runner_await_postgres(consumer->shift.worker->pool);
}

static void *consume(void *argument)
{
    struct consumer *consumer = argument;
    struct shift *shift = &consumer->shift;

    /* A worker that started without Postgres has yet to see that the schema will do. */
    runner_await_postgres(shift->worker->pool);
    struct keeper *keeper = keeper_start(shift->worker->name, consumer->queue, &consumer->news);
    consumer->errands = errands_start(shift->worker, consumer->queue);
    while (!shutdown_requested())
        work(consumer);
    errands_stop(consumer->errands);
    keeper_stop(keeper);

    if (!queue_leave(shift->queue, shift->worker->name, &shift->error))
        log_warning("could not hand back its jobs; they return when its lease ends", "queue",
                    consumer->queue, "error", shift->error.message);
    return NULL;
}

static bool is_served(const struct consumer *consumer, const char *queue)
{
    while (consumer && !text_equal(consumer->queue, queue))
        consumer = consumer->next;
    return consumer != NULL;
}

void consumers_start(struct worker *worker, const char *const *queues)
{
    struct consumer *running = worker->consumers;
    for (; *queues; queues++) {
        if (is_served(worker->consumers, *queues))
            continue;
        struct consumer *consumer = must_allocate(sizeof *consumer);
        *consumer = (struct consumer){
            .next = worker->consumers,
            .queue = must(strdup(*queues)),
            .news = {.priority = INT64_MAX,
                     .inbox_is_long = true}, /* until its keeper has looked */
            .busy = true,
            .appetite = MIN(FIRST_APPETITE, settings.batch_size),
        };
        consumer->shift = shift_begin(worker, consumer->queue);
        worker->consumers = consumer;
    }
    /* Only now, so that each knows of all those that may outrank it. */
    for (struct consumer *added = worker->consumers; added != running; added = added->next)
        added->thread = thread_start("consumer", consume, added);
}

void consumers_stop(struct worker *worker)
{
    for (const struct consumer *consumer = worker->consumers; consumer; consumer = consumer->next)
        pthread_join(consumer->thread, NULL);
    for (struct consumer *consumer = worker->consumers, *next; consumer; consumer = next) {
        next = consumer->next;
        shift_end(&consumer->shift);
        free(consumer->queue);
        free(consumer);
    }
}
