#include "workers/crons/runs.h"

#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/rules/timestamp.h"
#include "workers/crons/runs.sql.h"

#define LONGEST_ERROR (2 * KIB)

static void put_run(struct arena *arena, struct db_rows *rows, const struct job *job)
{
    static const char *const states[] = {
        [JOB_SUCCEEDED] = "succeeded",
        [JOB_RETRY] = "retrying",
        [JOB_SNOOZE] = "retrying",
        [JOB_DEAD] = "dead",
    };
    const char *scheduled_at = json_get_text(job->args, "scheduledAt");
    struct uuid timer_id;
    int64_t scheduled_us;
    if (job->verdict == JOB_PERFORM ||
        !uuid_parse(json_get_text(job->args, "timerId"), &timer_id) || !scheduled_at ||
        !timestamp_parse(scheduled_at, NULL, &scheduled_us))
        return;

    bool has_error = job->error && job->verdict != JOB_SUCCEEDED;
    db_put_uuid(rows, "timer_id", timer_id);
    db_put_text(rows, "tenant", job->tenant);
    db_put_uuid(rows, "job_id", job->id);
    db_put_time(rows, "scheduled_at", scheduled_us);
    db_put_text(rows, "state", states[job->verdict]);
    db_put_text(rows, "error",
                has_error ? utf8_clean(arena, bytes_of(job->error), LONGEST_ERROR) : NULL);
    db_put_text(rows, "result", job->result);
}

void cron_runs_record(struct batch *batch)
{
    struct db_rows *rows = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        put_run(batch->arena, rows, batch->jobs[i]);
    db_send_rows(batch->transaction, sql_record_cron_runs, rows, NULL);
}
