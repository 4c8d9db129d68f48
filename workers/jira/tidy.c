#include "workers/jira/tidy.h"

#include "common/queue/outbox.h"
#include "workers/crons/runs.h"
#include "workers/jira/tidy.sql.h"
#include "workers/loop/verdict.h"

enum {
    BITE = 2000
};

static const struct db_result *bite(struct batch *batch, const char *sql, const char *id)
{
    const struct db_result *deleted =
        db_query(batch->transaction, sql,
                 DB_ARGUMENTS({"id", id}, {"most", arena_format(batch->arena, "%d", BITE)}));
    if (deleted->rows_changed == BITE)
        batch->jobs[0]->verdict = JOB_PERFORM;
    return deleted;
}

void jira_clean_up(struct batch *batch)
{
    if (bite(batch, sql_expire_jira_events, NULL)->rows_changed < BITE)
        cron_runs_record(batch);
}

void jira_forget(struct batch *batch)
{
    const char *id = json_get_text(batch->jobs[0]->args, "connectionId");
    if (db_query(batch->transaction, sql_lock_disconnected_roster, DB_ARGUMENTS({"id", id}))
            ->row_count)
        outbox_expect(batch->transaction, bite(batch, sql_forget_external_tasks, id));
    else
        verdict_give_up(batch->jobs[0], "args.connectionId names no disconnected connection");
}
