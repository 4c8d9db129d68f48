#include "workers/jobs/ledger.h"

#include "common/base/clock.h"
#include "common/base/map.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/db/views.sql.h"
#include "common/queue/topics.h"
#include "workers/jobs/ledger.sql.h"
#include "workers/loop/verdict.h"

#define LONGEST_ERROR (8 * KIB)

static void put_missing(struct arena *arena, struct db_rows *rows, const struct job *job)
{
    db_put_uuid(rows, "id", job->id);
    db_put_text(rows, "tenant", job->tenant);
    db_put_time(rows, "created_at", job->created_us);
    db_put_integer(rows, "replay", job->replay);
    db_put_integer(rows, "max_attempts", job_max_attempts(job));
    db_put_text(rows, "type", job->type);
    db_put_text(rows, "queue", job->queue);
    db_put_text(rows, "lane", job->lane);
    db_put_text(rows, "args", job->args ? json_text(arena, job->args) : NULL);
}

/* Sends a statement that takes the ids of the batch's jobs. */
static struct db_result *send_ids(struct batch *batch, const char *sql)
{
    struct db_rows *ids = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        db_put_uuid(ids, "id", batch->jobs[i]->id);
    return db_send_rows(batch->transaction, sql, ids, NULL);
}

/* Waits for the result, and maps each id in it to its row. */
static struct map *rows_by_id(struct batch *batch, const struct db_result *result)
{
    db_wait(batch->transaction);
    struct map *map = map_new(batch->arena);
    struct db_row *rows = ARENA_ARRAY(batch->arena, struct db_row, result->row_count);
    for (size_t i = 0; i < result->row_count; i++) {
        rows[i] = db_row(result, i);
        struct uuid id = db_uuid(rows[i], "id");
        map_put(map, BYTES_IN(id), &rows[i]);
    }
    return map;
}

void ledger_judge(struct job *job, struct db_row row)
{
    const char *state = db_text(row, "state");
    bool is_current = db_integer(row, "replay") == job->replay;
    if (is_current && text_equal(state, "queued")) {
        job->verdict = JOB_PERFORM;
        /* Another copy has failed since, or its last worker died before telling Redis so. */
        int attempts = (int)db_integer(row, "attempts");
        if (attempts > job->failures && db_integer(row, "due_us") > clock_now_us()) {
            job->verdict = JOB_SNOOZE;
            job->error = db_text(row, "error");
            job->due_us = db_integer(row, "due_us");
        }
        job->failures = MAX(job->failures, attempts);
    } else if (is_current && text_equal(state, "dead")) {
        job->verdict = JOB_DEAD;
        job->error = db_text(row, "error");
    }
    job->was_cancelled = text_equal(state, "cancelled");
}

static void judge_all(struct batch *batch, const char *read_sql)
{
    struct db_rows *missing = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        if (!batch->jobs[i]->has_row)
            put_missing(batch->arena, missing, batch->jobs[i]);
    db_send_rows(batch->transaction, sql_add_missing_jobs, missing, NULL);
    struct map *rows = rows_by_id(batch, send_ids(batch, read_sql));

    struct map *claimed = map_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = batch->jobs[i];
        const struct db_row *row = map_get(rows, BYTES_IN(job->id));
        if (!row && job->has_row)
            verdict_give_up(job, "its row is gone from hookfleet.jobs");
        else if (!row)
            verdict_give_up(job,
                            arena_format(batch->arena, "there is no tenant \"%s\"", job->tenant));
        else if (!map_get(claimed, BYTES_IN(job->id)))
            ledger_judge(job, *row);
        if (job->verdict == JOB_PERFORM)
            map_put(claimed, BYTES_IN(job->id), job);
    }
}

void ledger_claim(struct batch *batch)
{
    judge_all(batch, sql_lock_jobs);
}

void ledger_consult(struct batch *batch)
{
    judge_all(batch, sql_read_jobs);
}

void ledger_start(struct batch *batch)
{
    ledger_claim(batch);
    int64_t now_us = clock_now_us();
    struct db_rows *ids = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        if (batch->jobs[i]->verdict == JOB_PERFORM) {
            db_put_uuid(ids, "id", batch->jobs[i]->id);
            batch->jobs[i]->claimed_us = now_us;
        }
    db_send_rows(batch->transaction, sql_note_jobs_started, ids,
                 DB_ARGUMENTS({"now", clock_text(now_us).text}));
}

static void put_outcome(struct arena *arena, struct db_rows *rows, const struct job *job)
{
    static const char *const states[] = {
        [JOB_SUCCEEDED] = "succeeded",
        [JOB_RETRY] = "queued",
        [JOB_SNOOZE] = "queued",
        [JOB_DEAD] = "dead",
    };
    bool succeeded = job->verdict == JOB_SUCCEEDED, snoozed = job->verdict == JOB_SNOOZE;
    bool has_error = job->error && !succeeded;
    db_put_uuid(rows, "id", job->id);
    db_put_integer(rows, "replay", job->replay);
    db_put_text(rows, "state", states[job->verdict]);
    db_put_integer(rows, "number", snoozed ? 0 : job->failures + succeeded);
    db_put_time(rows, "started_at", job->started_us);
    db_put_time(rows, "claimed_at", job->claimed_us);
    db_put_time(rows, "run_at", snoozed || job->verdict == JOB_RETRY ? job->due_us : 0);
    db_put_text(rows, "error",
                has_error ? utf8_clean(arena, bytes_of(job->error), LONGEST_ERROR) : NULL);
    db_put_text(rows, "result", job->result);
}

/* Only a death that this transaction has recorded is among the rows, so each is published once. */
static void publish_deaths(struct batch *batch, const struct db_result *rows)
{
    db_wait(batch->transaction);
    struct publication *deaths = ARENA_ARRAY(batch->arena, struct publication, rows->row_count);
    for (size_t i = 0; i < rows->row_count; i++)
        deaths[i] = (struct publication){db_uuid(db_row(rows, i), "tenant_id"), "job.failed",
                                         db_uuid(db_row(rows, i), "id")};
    topics_publish(batch->transaction, sql_job_view, deaths, rows->row_count);
}

void ledger_record(struct batch *batch)
{
    struct db_rows *missing = db_rows_new(batch->arena), *outcomes = db_rows_new(batch->arena);
    bool any_dead = false;
    for (size_t i = 0; i < batch->count; i++) {
        const struct job *job = batch->jobs[i];
        /* One that never began may have lost its new row with the transaction that failed. */
        if (!job->has_row && !job->started_us)
            put_missing(batch->arena, missing, job);
        put_outcome(batch->arena, outcomes, job);
        any_dead = any_dead || job->verdict == JOB_DEAD;
    }
    db_send_rows(batch->transaction, sql_add_missing_jobs, missing, NULL);
    const struct db_result *deaths =
        db_send_rows(batch->transaction, sql_record_jobs, outcomes, NULL);
    if (any_dead)
        publish_deaths(batch, deaths);
}

void ledger_review(struct batch *batch)
{
    struct map *cancelled = rows_by_id(batch, send_ids(batch, sql_find_cancelled_jobs));
    for (size_t i = 0; i < batch->count; i++)
        if (map_get(cancelled, BYTES_IN(batch->jobs[i]->id)))
            batch->jobs[i]->verdict = JOB_SUCCEEDED;
}

struct batch ledger_claimed(const struct batch *batch)
{
    struct batch claimed = *batch;
    claimed.jobs = ARENA_ARRAY(batch->arena, struct job *, batch->count);
    claimed.count = 0;
    for (size_t i = 0; i < batch->count; i++)
        if (batch->jobs[i]->verdict == JOB_PERFORM)
            claimed.jobs[claimed.count++] = batch->jobs[i];
    return claimed;
}
