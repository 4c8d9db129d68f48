#include "workers/job_types.h"

#include "workers/changes/execute.h"
#include "workers/commands/commands.h"
#include "workers/connections/run.h"
#include "workers/crons/events.h"
#include "workers/crons/retention.h"
#include "workers/crons/runs.h"
#include "workers/deliveries/delivery.h"
#include "workers/deliveries/http_job.h"
#include "workers/events/log.h"
#include "workers/events/rejected.h"
#include "workers/jira/clean_up.h"
#include "workers/jira/events.h"
#include "workers/jira/runs.h"
#include "workers/jobs/ledger.h"
#include "workers/jobs/noop.h"
#include "workers/jobs/sql.h"
#include "workers/leads/leads.h"
#include "workers/load/recalculate.h"
#include "workers/nango/authorize.h"
#include "workers/nango/sync.h"
#include "workers/nango/webhook.h"
#include "workers/pancake/recovery.h"
#include "workers/pancake/sources.h"
#include "workers/pancake/watch.h"
#include "workers/tasks/deadlines.h"
#include "workers/webhooks/webhooks.h"

static const struct job_type job_types[] = {
    {.name = "noop", .only_with_row = true, .run = noop_run, .record = ledger_record},
    {.name = "noop"},
    {.name = "sql.",
     .run = sql_jobs_run,
     .may_be_slow = true,
     .most_at_once = SQL_JOBS_AT_ONCE,
     .record = ledger_record},
    {.name = "http",
     .run = http_jobs_run,
     .perform = http_job_perform,
     .record = ledger_record,
     .review = ledger_review},
    {.name = "delivery",
     .run = deliveries_run,
     .perform = delivery_perform,
     .record = deliveries_record},
    {.name = JOB_COMMAND_PREFIX,
     .run = ledger_start,
     .perform = commands_perform,
     .is_command = true,
     .record = ledger_record,
     .review = ledger_review},
    {.name = "pancake.lead", .run = leads_run, .record_death = leads_record_death},
    {.name = "webhook.received", .run = webhooks_run, .record_death = event_log_record_deaths},
    {.name = "pancake.polled", .run = leads_run, .record_death = leads_record_death},
    {.name = "pancake.reconciled", .run = leads_run, .record_death = leads_record_death},
    {.name = "pancake.backfilled", .run = leads_run, .record_death = leads_record_death},
    {.name = "pancake.watch", .perform = pancake_watch_perform, .record = cron_runs_record},
    CONNECTION_JOB_TYPE("pancake.sources", pancake_sources_perform),
    CONNECTION_JOB_TYPE("pancake.poll", pancake_poll_perform),
    CONNECTION_JOB_TYPE("pancake.reconcile", pancake_reconcile_perform),
    CONNECTION_JOB_TYPE("pancake.reconcile_again", pancake_reconcile_again_perform),
    CONNECTION_JOB_TYPE("pancake.backfill", pancake_backfill_perform),
    CONNECTION_JOB_TYPE("pancake.test", pancake_test_perform),
    {.name = "connections.lapsed", .run = connection_runs_end_lapsed, .record = cron_runs_record},
    {.name = "events.retry", .perform = events_retry_perform, .record = cron_runs_record},
    {.name = "events.hide_tests", .perform = events_hide_tests_perform, .record = cron_runs_record},
    {.name = "events.archive", .perform = events_archive_perform, .record = cron_runs_record},
    {.name = "jira.webhook", .run = jira_webhooks_run, .record_death = event_log_record_deaths},
    {.name = JIRA_POLLED_JOB,
     .run = jira_polled_issues_run,
     .record_death = event_log_record_deaths},
    CONNECTION_JOB_TYPE("jira.test", jira_test_perform),
    CONNECTION_JOB_TYPE(JIRA_SYNC_JOB, jira_sync_perform),
    CONNECTION_JOB_TYPE("jira.sweep", jira_sweep_perform),
    {.name = "jira.clean_up", .perform = jira_clean_up_perform, .record = cron_runs_record},
    {.name = "jira.forget", .run = jira_forget_run, .most_at_once = 1},
    {.name = "load.recalculate", .run = load_recalculate, .most_at_once = LOAD_PEOPLE_AT_ONCE},
    {.name = "load.catch_up", .run = load_catch_up, .record = cron_runs_record},
    {.name = "retention", .perform = retention_perform, .record = cron_runs_record},
    {.name = "nango.webhook",
     .run = nango_webhooks_run,
     .most_at_once = NANGO_WEBHOOKS_AT_ONCE,
     .record_death = event_log_record_deaths},
    {.name = "nango.authorize",
     .run = ledger_start,
     .perform = nango_authorize_perform,
     .record = ledger_record},
    {.name = "nango.revoke",
     .run = ledger_start,
     .perform = nango_revoke_perform,
     .record = ledger_record},
    {.name = "nango.authorizations",
     .perform = nango_authorizations_perform,
     .record = cron_runs_record},
    CONNECTION_JOB_TYPE("nango.test", nango_test_perform),
    CONNECTION_JOB_TYPE("nango.sync", nango_sync_perform),
    {.name = "change.execute",
     .run = changes_run,
     .most_at_once = 1,
     .may_be_slow = true,
     .record = ledger_record},
    {.name = "change.merge",
     .run = changes_run,
     .most_at_once = 1,
     .may_be_slow = true,
     .record = ledger_record},
    {.name = "task.deadlines", .perform = task_deadlines_perform, .record = cron_runs_record},
    {.name = "webhook.rejected", .run = rejected_webhooks_run},
};

const struct job_type *job_type_of(const struct job *job)
{
    static const struct job_type unknown = {0};
    for (const struct job_type *type = job_types; type < job_types + COUNT_OF(job_types); type++)
        if (job_type_matches(type->name, job->type) && (job->has_row || !type->only_with_row))
            return type;
    return &unknown;
}
