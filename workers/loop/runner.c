#include "workers/loop/runner.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/base/shutdown.h"
#include "common/base/utf8.h"
#include "common/db/schema.h"
#include "common/settings.h"
#include "workers/loop/runner.sql.h"
#include "workers/loop/verdict.h"

enum {
    MOST_RACES = 8, /* reruns of a batch that lost a race to another worker */
    MOST_CUTS = 3,  /* reruns of one whose connection broke although Postgres is well */
    MOST_OUTAGES = 10,
    OUTAGE_NAP_MS = 200,
};

/* Why a transaction did not commit, as far as what to do next is concerned. */
enum setback {
    SETBACK_NONE,
    SETBACK_RACE,    /* a deadlock or a unique violation: run it again */
    SETBACK_CUT,     /* the connection broke: likewise */
    SETBACK_BLOCKED, /* someone holds a lock for long, or the disk is full: snooze */
    SETBACK_HUNG,    /* a statement timed out: fail the job that hangs */
    SETBACK_REFUSED, /* any other error: fail the job that causes it */
};

/* One handler's pass over some jobs. */
struct pass {
    struct run *run;
    void (*handler)(struct batch *batch);
    bool recording;
    struct buffer *finished; /* of struct job *: those that have their verdicts */
};

static bool must_stop(const struct run *run)
{
    return run->cut_off || shutdown_requested();
}

/* Returns whether it had to wait. */
static bool await_postgres(struct run *run, int64_t deadline_ms)
{
    struct error error;
    bool failing = false, waited = false;
    while (!log_changes(&failing, "reaching Postgres", schema_check(run->pool, &error), &error)) {
        waited = true;
        run->cut_off = clock_monotonic_ms() >= deadline_ms;
        if (run->cut_off || shutdown_wait(OUTAGE_NAP_MS))
            break;
    }
    return waited;
}

void runner_await_postgres(struct db_pool *pool)
{
    await_postgres(&(struct run){.pool = pool}, INT64_MAX);
}

static enum setback classify(const struct db_transaction *transaction)
{
    const char *sqlstate = transaction->sqlstate ? transaction->sqlstate : "";
    switch (transaction->error.kind) {
    case ERROR_NONE:
        return SETBACK_NONE;
    case ERROR_CONFLICT:
        return SETBACK_RACE;
    case ERROR_BUSY:
        return text_starts_with(sqlstate, "40") ? SETBACK_RACE : SETBACK_BLOCKED;
    case ERROR_UNAVAILABLE:
    case ERROR_MISCONFIGURED:
        return text_starts_with(sqlstate, "53") || text_starts_with(sqlstate, "58")
                   ? SETBACK_BLOCKED
                   : SETBACK_CUT;
    case ERROR_TIMEOUT:
        return SETBACK_HUNG;
    default:
        return SETBACK_REFUSED;
    }
}

/* One transaction. Unless it commits, the jobs are left as they were. */
static enum setback attempt(const struct pass *pass, struct jobs jobs, bool impatient,
                            struct error *error)
{
    struct arena arena = {0};
    struct job *before = ARENA_ARRAY(&arena, struct job, jobs.count);
    for (size_t i = 0; i < jobs.count; i++)
        before[i] = *jobs.items[i];

    struct db_transaction *transaction = db_begin(pass->run->pool, &arena);
    if (impatient)
        db_send(transaction, sql_be_impatient, NULL);
    if (!db_failed(transaction))
        pass->handler(&(struct batch){transaction, &arena, jobs.items, jobs.count});
    bool committed = db_commit(transaction, error);

    for (size_t i = 0; i < jobs.count; i++) {
        struct job *job = jobs.items[i];
        if (!committed) {
            *job = before[i];
            continue;
        }
        job->error = arena_text(pass->run->arena, job->error);
        job->context = arena_text(pass->run->arena, job->context);
        job->traceparent = arena_text(pass->run->arena, job->traceparent);
        job->result = before[i].result;
    }
    enum setback setback = classify(transaction);
    arena_release(&arena);
    return setback;
}

/* Attempts until it commits, or until the setback is one that only fewer jobs could get past. */
static enum setback insist(const struct pass *pass, struct jobs jobs, bool impatient,
                           struct error *error)
{
    for (int races = 0, cuts = 0, outages = 0;;) {
        enum setback setback = attempt(pass, jobs, impatient, error);
        if (setback == SETBACK_NONE || shutdown_requested())
            return setback;
        if (setback == SETBACK_RACE && ++races < MOST_RACES)
            continue;
        /* Whatever it looked like, it is nobody's fault if Postgres is away or was emptied. */
        bool waited = await_postgres(pass->run, clock_monotonic_ms() + settings.lease_ms);
        if (must_stop(pass->run))
            return setback;
        if (waited && ++outages < MOST_OUTAGES) {
            cuts = 0;
            continue;
        }
        if (setback != SETBACK_CUT || ++cuts == MOST_CUTS)
            return setback;
    }
}

static void end_frozen_sessions(struct db_pool *pool)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    struct db_result *ended =
        db_send(transaction, sql_end_frozen_sessions,
                DB_ARGUMENTS({"idle_ms", arena_format(&arena, "%d", db_idle_timeout_ms())}));
    if (db_commit(transaction, &(struct error){0}) && ended->row_count)
        log_warning("ended the Postgres session of a frozen process");
    arena_release(&arena);
}

static void blame(const struct pass *pass, struct job *job, enum setback setback,
                  const struct error *error)
{
    const char *cause = arena_text(pass->run->arena, error->message);
    if (setback == SETBACK_BLOCKED || error->kind == ERROR_BUSY)
        verdict_snooze(job, cause, 0);
    else if (pass->recording)
        log_error("could not record a job's outcome", "job", uuid_text(job->id).text, "error",
                  cause);
    else if (error->kind == ERROR_INVALID)
        verdict_give_up(job, cause);
    else
        verdict_fail(job, cause);
}

static void finish(struct buffer *finished, struct jobs jobs)
{
    buffer_add(finished, (const void *)jobs.items, jobs.count * sizeof(struct job *));
}

/* Runs the jobs together; if that fails, in smaller parts, until the culprit stands alone. */
static void run_or_split(const struct pass *pass, struct jobs jobs, bool impatient)
{
    if (jobs.count == 0 || pass->run->cut_off)
        return;
    struct error error;
    enum setback setback = insist(pass, jobs, impatient, &error);
    if (setback != SETBACK_NONE && must_stop(pass->run))
        return;
    if (setback == SETBACK_BLOCKED && !impatient)
        end_frozen_sessions(pass->run->pool);
    if (setback != SETBACK_NONE && jobs.count == 1)
        blame(pass, jobs.items[0], setback, &error);
    if (setback == SETBACK_NONE || jobs.count == 1) {
        finish(pass->finished, jobs);
        return;
    }

    /* Halving would sit through the same long wait at every level. */
    bool slow = setback == SETBACK_BLOCKED || setback == SETBACK_HUNG;
    size_t step = slow ? 1 : (jobs.count + 1) / 2;
    for (size_t at = 0; at < jobs.count && !must_stop(pass->run); at += step)
        run_or_split(pass, (struct jobs){jobs.items + at, MIN(step, jobs.count - at)},
                     setback == SETBACK_BLOCKED);
}

static struct jobs jobs_in(const struct buffer *buffer)
{
    return (struct jobs){(struct job **)buffer->data, buffer->size / sizeof(struct job *)};
}

static bool is_dead(const struct job *job)
{
    return job->verdict == JOB_DEAD;
}

static bool has_failed(const struct job *job)
{
    return job->verdict == JOB_DEAD || job->verdict == JOB_RETRY;
}

/* Moves the jobs that `chosen` picks out of `from`. Both keep their order. */
static struct jobs extract(struct arena *arena, struct jobs *from,
                           bool (*chosen)(const struct job *job))
{
    struct jobs picked = {ARENA_ARRAY(arena, struct job *, from->count), 0};
    struct jobs left = {ARENA_ARRAY(arena, struct job *, from->count), 0};
    for (size_t i = 0; i < from->count; i++) {
        struct jobs *to = chosen(from->items[i]) ? &picked : &left;
        to->items[to->count++] = from->items[i];
    }
    *from = left;
    return picked;
}

static void condemn_if_hopeless(struct arena *arena, struct job *job, const struct job_type *type)
{
    if (job->verdict == JOB_DEAD)
        return;
    if (text_equal(job->type, JOB_UNREADABLE) && json_get_text(job->args, "cause"))
        verdict_give_up(job, json_get_text(job->args, "cause"));
    else if (!type->name)
        verdict_give_up(job, arena_format(arena, "there is no job type \"%s\"",
                                          utf8_clean(arena, bytes_of(job->type), 200)));
    else if (job->crashes >= MOST_CRASHES)
        verdict_give_up(
            job, arena_format(arena, "its worker died %d times while running it", job->crashes));
}

/* Appends to `finished` the jobs that `handler`, which may be NULL, has passed over. */
static void make_pass(struct pass pass, struct jobs jobs)
{
    if (pass.handler)
        run_or_split(&pass, jobs, false);
    else
        finish(pass.finished, jobs);
}

struct jobs runner_run(struct run *run, const struct job_type *type, struct jobs jobs)
{
    for (size_t i = 0; i < jobs.count; i++)
        condemn_if_hopeless(run->arena, jobs.items[i], type);
    struct buffer *judged = buffer_new(run->arena), *finished = buffer_new(run->arena);
    finish(judged, extract(run->arena, &jobs, is_dead));
    for (size_t i = 0; i < jobs.count && type->perform && !type->run; i++)
        jobs.items[i]->verdict = JOB_PERFORM;
    make_pass((struct pass){run, type->run, false, judged}, jobs);

    jobs = jobs_in(judged);
    struct jobs failed = extract(run->arena, &jobs, type->record ? has_failed : is_dead);
    finish(finished, jobs);
    make_pass((struct pass){run, type->record ? type->record : type->record_death, true, finished},
              failed);
    return jobs_in(finished);
}

struct jobs runner_record(struct run *run, const struct job_type *type, struct jobs jobs)
{
    struct buffer *finished = buffer_new(run->arena);
    make_pass((struct pass){run, type->record, true, finished}, jobs);
    return jobs_in(finished);
}
