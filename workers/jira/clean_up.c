#include "workers/jira/clean_up.h"

#include "common/queue/outbox.h"
#include "workers/crons/backlog.h"
#include "workers/jira/clean_up.sql.h"
#include "workers/loop/verdict.h"

enum {
    TASKS_AT_ONCE = 2000,
};

void jira_clean_up_perform(struct errand *errand)
{
    backlog_work_off(errand, &(struct backlog_rule){"deleted", sql_expire_jira_events, DAYS(30)},
                     1);
}

void jira_forget_run(struct batch *batch)
{
    struct job *job = batch->jobs[0];
    const char *id = json_get_text(job->args, "connectionId");
    if (!db_query(batch->transaction, sql_lock_disconnected_roster, DB_ARGUMENTS({"id", id}))
             ->row_count) {
        verdict_give_up(job, "args.connectionId names no disconnected connection");
        return;
    }
    const struct db_result *deleted = db_query(
        batch->transaction, sql_forget_external_tasks,
        DB_ARGUMENTS({"id", id}, {"most", arena_format(batch->arena, "%d", TASKS_AT_ONCE)}));
    outbox_expect(batch->transaction, deleted);
    if (deleted->rows_changed == TASKS_AT_ONCE)
        job->verdict = JOB_PERFORM;
}
