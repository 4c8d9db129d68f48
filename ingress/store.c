#include "ingress/store.h"

#include <stdlib.h>

#include "common/queue/outbox.h"
#include "common/queue/queue.h"
#include "common/settings.h"

enum {
    MOST_AT_ONCE = 256,
    PROBE_EVERY_MS = 250,
};

/* Larger bodies are written one at a time by a crew of their own, and delay no other webhook. */
#define LARGE_BODY (64 * KIB)

struct store {
    struct chore probe;
    bool probe_failing;
    atomic_bool reaches_redis, outbox_refuses;
    struct crew *small_bodies, *large_bodies, *prober;
    struct event *timer;
};

static bool put_in_redis(struct store *store, struct redis *redis, struct job **jobs, size_t count,
                         struct error *error)
{
    bool pushed = queue_push((struct queue){redis, QUEUE_EVENTS}, jobs, count, error);
    store->reaches_redis = pushed;
    return pushed;
}

static bool put_in_outbox(struct store *store, struct db_pool *pool, struct job **jobs,
                          size_t count, struct error *error)
{
    struct arena arena = {0};
    int timeout_ms = settings.store_timeout_ms + settings_writing_time_ms(jobs[0]->body.size);
    struct db_transaction *transaction = db_begin_within(pool, &arena, timeout_ms);
    outbox_add(transaction, QUEUE_EVENTS, jobs, count);
    bool added = db_commit(transaction, error);
    store->outbox_refuses = !added;
    arena_release(&arena);
    return added;
}

static void put_all(struct chore *chores, struct db_pool *pool, struct redis *redis)
{
    struct store *store = ((struct deposit *)chores)->store;
    struct job *jobs[MOST_AT_ONCE];
    size_t count = 0;
    for (struct chore *chore = chores; chore; chore = chore_next(chore))
        jobs[count++] = &((struct deposit *)chore)->job;

    /*
     * A Redis that is known to be away is tried last, so that nobody waits for its timeout. If a
     * push that failed got there after all, the job comes twice, and its id makes that harmless.
     */
    struct error error;
    bool redis_first = store->reaches_redis;
    bool stored = (redis_first && put_in_redis(store, redis, jobs, count, &error)) ||
                  put_in_outbox(store, pool, jobs, count, &error) ||
                  (!redis_first && put_in_redis(store, redis, jobs, count, &error));
    for (struct chore *chore = chores; chore; chore = chore_next(chore))
        ((struct deposit *)chore)->stored = stored;
}

/* A Postgres that is full still answers reads, so only a write can tell. This one is undone. */
static void probe_outbox(struct store *store, struct db_pool *pool)
{
    struct arena arena = {0};
    struct job *trial = &(struct job){.type = "noop", .tenant = TENANT_REJECTED};
    struct db_transaction *transaction = db_begin_within(pool, &arena, settings.store_timeout_ms);
    outbox_add(transaction, QUEUE_EVENTS, &trial, 1);
    store->outbox_refuses = !db_wait(transaction);
    db_rollback(transaction);
    arena_release(&arena);
}

static void probe(struct chore *chore, struct db_pool *pool, struct redis *redis)
{
    struct store *store = (struct store *)chore;
    struct error error;
    log_changes(&store->probe_failing, "writing to Redis; webhooks go to the outbox meanwhile",
                put_in_redis(store, redis, NULL, 0, &error), &error);
    if (!store->probe_failing)
        store->outbox_refuses = false;
    else if (store->outbox_refuses)
        probe_outbox(store, pool);
}

static void end_probe(struct chore *chore)
{
    (void)chore;
}

static void on_timer(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct store *store = argument;
    if (crew_load(store->prober) == 0)
        crew_give(store->prober, &store->probe);
}

struct store *store_start(struct event_base *base)
{
    static const struct crew_plan small_bodies = {"store", .thread_count = 1,
                                                  .chores_at_once = MOST_AT_ONCE, .work = put_all},
                                  large_bodies = {"store-large", .thread_count = 1,
                                                  .chores_at_once = 1, .work = put_all},
                                  prober = {"probe", .thread_count = 1, .chores_at_once = 1,
                                            .work = probe};

    struct store *store = must_allocate(sizeof *store);
    store->probe.resume = end_probe;
    store->small_bodies = crew_start(base, &small_bodies);
    store->large_bodies = crew_start(base, &large_bodies);
    store->prober = crew_start(base, &prober);
    store->timer = must(event_new(base, -1, EV_PERSIST, on_timer, store));
    event_add(store->timer, &(struct timeval){.tv_usec = PROBE_EVERY_MS * 1000L});

    /* Until the first probe says otherwise. */
    store->reaches_redis = true;
    on_timer(-1, 0, store);
    return store;
}

void store_stop(struct store *store)
{
    event_free(store->timer);
    crew_stop(store->small_bodies);
    crew_stop(store->large_bodies);
    crew_stop(store->prober);
    free(store);
}

void store_put(struct store *store, struct deposit *deposit)
{
    deposit->store = store;
    crew_give(deposit->job.body.size > LARGE_BODY ? store->large_bodies : store->small_bodies,
              &deposit->chore);
}

bool store_reaches_redis(const struct store *store)
{
    return store->reaches_redis;
}

bool store_outbox_refuses(const struct store *store)
{
    return store->outbox_refuses;
}
