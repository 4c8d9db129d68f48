#include "workers/jobs/sql.h"

#include "common/base/clock.h"
#include "workers/jobs/ledger.h"
#include "workers/jobs/sql.sql.h"
#include "workers/loop/verdict.h"

enum {
    USUAL_TIMEOUT_MS = 5 * 60 * 1000,
    /* Jobs share a commit only while they are quick, as each holds its locks until then. */
    SHARING_MS = 50,
};

/* Deadlocks, lock timeouts, a full disk and a read-only server are not the job's doing. */
static bool is_blameless(const char *sqlstate)
{
    static const char *const blameless[] = {"40001", "40P01", "55P03", "53100", "25006"};
    for (size_t i = 0; i < COUNT_OF(blameless); i++)
        if (text_equal(sqlstate, blameless[i]))
            return true;
    return false;
}

/* Returns false, and leaves the job to the next batch, if its row has changed meanwhile. */
static bool call(struct batch *batch, struct job *job)
{
    struct db_transaction *transaction = batch->transaction;
    struct uuid_text id = uuid_text(job->id);
    int64_t started_us = clock_now_us();
    db_limit_statements(transaction, job->timeout_ms ? job->timeout_ms : USUAL_TIMEOUT_MS);
    db_send(transaction, sql_prepare_session, DB_ARGUMENTS({"id", id.text}));
    const struct db_result *called = db_send(
        transaction, sql_call_job,
        DB_ARGUMENTS({"id", id.text}, {"replay", arena_format(batch->arena, "%d", job->replay)},
                     {"failures", arena_format(batch->arena, "%d", job->failures)},
                     {"name", strchr(job->type, '.') + 1}, {"tenant", job->tenant},
                     {"args", job->args ? json_text(batch->arena, job->args) : "{}"}));
    db_restore_settings(transaction);
    if (!db_wait(transaction) || called->row_count == 0)
        return false;

    struct db_row outcome = db_row(called, 0);
    job->started_us = started_us;
    const char *error = db_text(outcome, "error");
    job->verdict = JOB_SUCCEEDED;
    job->result = db_text(outcome, "result");
    if (error && is_blameless(db_text(outcome, "error_code")))
        verdict_snooze(job, error, 0);
    else if (error)
        verdict_fail(job, error);
    return true;
}

static void claim_suspect(struct batch *batch)
{
    db_send(batch->transaction, sql_end_earlier_run,
            DB_ARGUMENTS({"id", uuid_text(batch->jobs[0]->id).text},
                         {"taken_at", clock_text(batch->jobs[0]->taken_us).text}));
    db_send(batch->transaction, sql_wait_briefly, NULL);
    ledger_claim(batch);
    db_restore_settings(batch->transaction);
}

void sql_jobs_run(struct batch *batch)
{
    /* A row is locked only at its call, so that a job behind a slow one can still be cancelled. */
    if (batch->jobs[0]->suspect)
        claim_suspect(batch);
    else
        ledger_consult(batch);

    struct batch due = ledger_claimed(batch);
    int64_t deadline_ms = clock_monotonic_ms() + SHARING_MS;
    size_t called = 0;
    for (size_t i = 0; i < due.count && (i == 0 || clock_monotonic_ms() < deadline_ms); i++)
        if (call(batch, due.jobs[i]))
            due.jobs[called++] = due.jobs[i];
    due.count = called;
    ledger_record(&due);
}
