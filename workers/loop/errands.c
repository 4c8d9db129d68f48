#include "workers/loop/errands.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/settings.h"
#include "workers/loop/runner.h"

enum {
    MOST_ERRANDS = 512,
    REVIEW_EVERY_MS = 1000,
};

struct trip {
    struct letter letter;
    TAILQ_ENTRY(trip) under_way;
    const struct job_type *type;
    struct arena arena;
    struct job job;    /* its thread's, and then the collector's */
    struct job sketch; /* what any thread may read of it */
    struct errand errand;
    bool cancelled;
};

struct share {
    char *tenant;
    size_t count; /* of its errands; never 0 */
};

struct errands {
    struct shift shift; /* the collector's */
    struct redis *shared_redis;
    struct mailbox returned;
    struct bell settled;
    pthread_t collector;

    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t sent;
    TAILQ_HEAD(, trip) under_way;
    struct trip *first_unclaimed; /* no thread has begun it, or any after it */
    size_t count, commands, repeat_suspects;
    struct share shares[MOST_ERRANDS];
    size_t share_count;
    bool stopping;
    size_t thread_count;
    pthread_t threads[MOST_ERRANDS];
};

static struct share *share_of(struct errands *errands, const char *tenant)
{
    for (size_t i = 0; i < errands->share_count; i++)
        if (text_equal(errands->shares[i].tenant, tenant))
            return &errands->shares[i];
    return NULL;
}

static void change_share(struct errands *errands, const char *tenant, int change)
{
    struct share *share = share_of(errands, tenant);
    if (!share) {
        share = &errands->shares[errands->share_count++];
        *share = (struct share){must(strdup(tenant))};
    }
    share->count += change;
    if (share->count == 0) {
        free(share->tenant);
        *share = errands->shares[--errands->share_count];
    }
}

static void tally(struct errands *errands, const struct trip *trip, int change)
{
    change_share(errands, trip->sketch.tenant, change);
    errands->count += change;
    errands->commands += trip->type->is_command ? change : 0;
    errands->repeat_suspects += job_is_repeat_suspect(&trip->sketch) ? change : 0;
}

static void *perform_errands(void *argument)
{
    struct errands *errands = argument;
    for (;;) {
        pthread_mutex_lock(&errands->lock);
        while (!errands->first_unclaimed && !errands->stopping)
            pthread_cond_wait(&errands->sent, &errands->lock);
        struct trip *trip = errands->first_unclaimed;
        errands->first_unclaimed = trip ? TAILQ_NEXT(trip, under_way) : NULL;
        pthread_mutex_unlock(&errands->lock);
        if (!trip)
            return NULL;

        trip->job.verdict = JOB_SUCCEEDED;
        trip->job.started_us = clock_now_us();
        if (!trip->errand.abandoned)
            trip->type->perform(&trip->errand);
        mailbox_post(&errands->returned, &trip->letter);
    }
}

static void forget(struct errands *errands, struct trip *trip)
{
    pthread_mutex_lock(&errands->lock);
    TAILQ_REMOVE(&errands->under_way, trip, under_way);
    tally(errands, trip, -1);
    pthread_mutex_unlock(&errands->lock);
    arena_release(&trip->arena);
    free(trip);
}

/* Records and settles the chain's first trip, and those of its type. Returns the others. */
static struct letter *collect_alike(struct errands *errands, struct letter *chain)
{
    const struct job_type *type = ((struct trip *)chain)->type;
    struct trip *trips[MOST_ERRANDS];
    struct job *performed[MOST_ERRANDS], *cancelled[MOST_ERRANDS];
    size_t count = 0, performed_count = 0, cancelled_count = 0;
    for (struct letter **at = &chain; *at;) {
        struct trip *trip = (struct trip *)*at;
        if (trip->type != type) {
            at = &(*at)->next;
            continue;
        }
        *at = (*at)->next;
        trips[count++] = trip;
        if (trip->cancelled) {
            trip->job.verdict = JOB_SUCCEEDED;
            cancelled[cancelled_count++] = &trip->job;
        } else if (!trip->errand.abandoned) {
            performed[performed_count++] = &trip->job;
        }
    }

    /* What has been done is worth holding on to, however long Postgres is away. */
    struct arena arena = {0};
    struct run run;
    struct jobs recorded;
    do {
        run = (struct run){.pool = errands->shift.worker->pool, .arena = &arena};
        recorded = runner_record(&run, type, (struct jobs){performed, performed_count});
    } while (run.cut_off && !shutdown_requested());
    shift_settle(&errands->shift, recorded);
    shift_settle(&errands->shift, (struct jobs){cancelled, cancelled_count});
    arena_release(&arena);

    for (size_t i = 0; i < count; i++)
        forget(errands, trips[i]);
    bell_ring(errands->settled);
    return chain;
}

static void cancel(struct errands *errands, const struct job *job)
{
    pthread_mutex_lock(&errands->lock);
    struct trip *trip;
    TAILQ_FOREACH (trip, &errands->under_way, under_way)
        if (text_equal(trip->sketch.entry_id, job->entry_id))
            trip->errand.abandoned = trip->cancelled = true;
    pthread_mutex_unlock(&errands->lock);
}

static void review_alike(struct errands *errands, struct arena *arena, struct jobs *left)
{
    const struct job_type *type = job_type_of(left->items[0]);
    struct batch batch = {.arena = arena, .jobs = ARENA_ARRAY(arena, struct job *, left->count)};
    size_t kept = 0;
    for (size_t i = 0; i < left->count; i++) {
        struct job *job = left->items[i];
        *(job_type_of(job) == type ? &batch.jobs[batch.count++] : &left->items[kept++]) = job;
    }
    left->count = kept;
    if (!type->review)
        return;

    batch.transaction = db_begin(errands->shift.worker->pool, arena);
    type->review(&batch);
    if (!db_commit(batch.transaction, &(struct error){0}))
        return;
    for (size_t i = 0; i < batch.count; i++)
        if (batch.jobs[i]->verdict != JOB_PERFORM)
            cancel(errands, batch.jobs[i]);
}

static void *collect(void *argument)
{
    struct errands *errands = argument;
    int64_t review_due_ms = clock_monotonic_ms() + REVIEW_EVERY_MS;
    for (bool done = false; !done;) {
        struct letter *chain = mailbox_take(&errands->returned, MOST_ERRANDS, REVIEW_EVERY_MS);
        while (chain)
            chain = collect_alike(errands, chain);

        if (clock_monotonic_ms() >= review_due_ms) {
            struct arena arena = {0};
            for (struct jobs left = errands_list(errands, &arena); left.count;)
                review_alike(errands, &arena, &left);
            arena_release(&arena);
            review_due_ms = clock_monotonic_ms() + REVIEW_EVERY_MS;
        }
        pthread_mutex_lock(&errands->lock);
        done = errands->stopping && errands->count == 0;
        pthread_mutex_unlock(&errands->lock);
    }
    return NULL;
}

void errands_send(struct errands *errands, const struct job *job)
{
    struct trip *trip = must_allocate(sizeof *trip);
    trip->type = job_type_of(job);
    trip->sketch = trip->job = job_copy(&trip->arena, job);
    trip->sketch.args = NULL;
    trip->sketch.body.size = 0;
    trip->errand = (struct errand){.job = &trip->job,
                                   .arena = &trip->arena,
                                   .pool = errands->shift.worker->pool,
                                   .redis = errands->shared_redis};

    pthread_mutex_lock(&errands->lock);
    TAILQ_INSERT_TAIL(&errands->under_way, trip, under_way);
    tally(errands, trip, +1);
    if (!errands->first_unclaimed)
        errands->first_unclaimed = trip;
    if (errands->thread_count == 0)
        errands->collector = thread_start("collector", collect, errands);
    if (errands->thread_count < errands->count)
        errands->threads[errands->thread_count++] =
            thread_start("errand", perform_errands, errands);
    pthread_cond_signal(&errands->sent);
    pthread_mutex_unlock(&errands->lock);
}

/* A tenant that holds `held` places may take another only while more than that many are free. */
static size_t room(const struct errands *errands, size_t held, bool for_commands)
{
    size_t vacant = MOST_ERRANDS - errands->count;
    size_t left = vacant > held ? (vacant - held + 1) / 2 : 0;
    return for_commands ? MIN(left, (size_t)settings.commands - errands->commands) : left;
}

size_t errands_room_for(struct errands *errands, const struct job *job)
{
    pthread_mutex_lock(&errands->lock);
    const struct share *share = share_of(errands, job->tenant);
    size_t left = room(errands, share ? share->count : 0, job_type_of(job)->is_command);
    if (job_is_repeat_suspect(job) && errands->repeat_suspects)
        left = 0;
    pthread_mutex_unlock(&errands->lock);
    return left;
}

struct crowd errands_crowd(struct errands *errands, struct arena *arena)
{
    pthread_mutex_lock(&errands->lock);
    size_t vacant = MOST_ERRANDS - errands->count, count = 0;
    struct crowd crowd = {
        .type_prefix = errands->commands >= (size_t)settings.commands ? JOB_COMMAND_PREFIX : NULL,
        .tenants = ARENA_ARRAY(arena, const char *, errands->share_count + 1),
        .room_for_others = (vacant + 3) / 4,
    };
    for (const struct share *each = errands->shares; each < errands->shares + errands->share_count;
         each++)
        if (room(errands, each->count, false) < crowd.room_for_others)
            crowd.tenants[count++] = arena_text(arena, each->tenant);
    pthread_mutex_unlock(&errands->lock);
    return crowd;
}

size_t errands_await_room(struct errands *errands, int timeout_ms)
{
    pthread_mutex_lock(&errands->lock);
    size_t left = SIZE_MAX;
    for (size_t i = 0; i < errands->share_count; i++)
        left = MIN(left, room(errands, errands->shares[i].count, errands->commands > 0));
    pthread_mutex_unlock(&errands->lock);
    if (left == 0)
        errands_await_return(errands, timeout_ms);
    return left;
}

void errands_await_return(struct errands *errands, int timeout_ms)
{
    bell_wait(errands->settled, timeout_ms);
}

struct jobs errands_list(struct errands *errands, struct arena *arena)
{
    pthread_mutex_lock(&errands->lock);
    struct jobs jobs = {ARENA_ARRAY(arena, struct job *, errands->count), 0};
    struct trip *trip;
    TAILQ_FOREACH (trip, &errands->under_way, under_way) {
        jobs.items[jobs.count] = ARENA_NEW(arena, struct job);
        *jobs.items[jobs.count++] = job_copy(arena, &trip->sketch);
    }
    pthread_mutex_unlock(&errands->lock);
    return jobs;
}

struct errands *errands_start(struct worker *worker, const char *queue)
{
    struct errands *errands = must_allocate(sizeof *errands);
    errands->shift = shift_begin(worker, queue);
    errands->shared_redis = redis_new(&settings.redis);
    errands->settled = bell_open();
    mailbox_open(&errands->returned);
    pthread_mutex_init(&errands->lock, NULL);
    pthread_cond_init(&errands->sent, NULL);
    TAILQ_INIT(&errands->under_way);
    return errands;
}

static void drain(struct errands *errands)
{
    int64_t deadline_ms = clock_monotonic_ms() + settings.drain_ms;
    pthread_mutex_lock(&errands->lock);
    for (int64_t left_ms; errands->count && (left_ms = deadline_ms - clock_monotonic_ms()) > 0;) {
        pthread_mutex_unlock(&errands->lock);
        errands_await_return(errands, (int)left_ms);
        pthread_mutex_lock(&errands->lock);
    }
    struct trip *trip;
    TAILQ_FOREACH (trip, &errands->under_way, under_way)
        trip->errand.abandoned = true;
    errands->stopping = true;
    pthread_cond_broadcast(&errands->sent);
    pthread_mutex_unlock(&errands->lock);
}

void errands_stop(struct errands *errands)
{
    drain(errands);
    for (size_t i = 0; i < errands->thread_count; i++)
        pthread_join(errands->threads[i], NULL);
    mailbox_close(&errands->returned);
    if (errands->thread_count)
        pthread_join(errands->collector, NULL);

    mailbox_free(&errands->returned);
    bell_close(errands->settled);
    redis_free(errands->shared_redis);
    shift_end(&errands->shift);
    free(errands);
}
