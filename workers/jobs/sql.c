#include "workers/jobs/sql.h"

#include "common/base/clock.h"
#include "common/settings.h"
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

static void call(struct batch *batch, struct job *job)
{
    struct db_transaction *transaction = batch->transaction;
    job->started_us = clock_now_us();
    db_limit_statements(transaction, job->timeout_ms ? job->timeout_ms : USUAL_TIMEOUT_MS);
    db_send(transaction, sql_name_session, DB_ARGUMENTS({"id", uuid_text(job->id).text}));
    const char *args = job->args ? json_text(batch->arena, job->args) : "{}";
    struct db_row outcome = db_row(db_query(transaction, sql_call_job,
                                            DB_ARGUMENTS({"name", strchr(job->type, '.') + 1},
                                                         {"tenant", job->tenant}, {"args", args})),
                                   0);

    const char *error = db_text(outcome, "error");
    job->verdict = JOB_SUCCEEDED;
    job->result = db_text(outcome, "result");
    if (error && is_blameless(db_text(outcome, "error_code")))
        verdict_snooze(job, error, 0);
    else if (error)
        verdict_fail(job, error);
}

void sql_jobs_run(struct batch *batch)
{
    struct db_transaction *transaction = batch->transaction;
    if (batch->jobs[0]->suspect)
        db_send(transaction, sql_end_earlier_run,
                DB_ARGUMENTS({"id", uuid_text(batch->jobs[0]->id).text}));
    ledger_claim(batch);
    db_send(transaction, sql_use_server_time_zone, NULL);

    struct batch claimed = ledger_claimed(batch);
    int64_t deadline_ms = clock_monotonic_ms() + SHARING_MS;
    size_t called = 0;
    while (called < claimed.count && (called == 0 || clock_monotonic_ms() < deadline_ms))
        call(batch, claimed.jobs[called++]);

    claimed.count = called;
    db_limit_statements(transaction, settings.statement_timeout_ms);
    ledger_record(&claimed);
}
