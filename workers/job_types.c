#include "workers/job_types.h"

#include "workers/changes/execute.h"
#include "workers/commands/commands.h"
#include "workers/connections/run.h"
#include "workers/crons/retention.h"
#include "workers/crons/runs.h"
#include "workers/deliveries/delivery.h"
#include "workers/deliveries/http_job.h"
#include "workers/events/log.h"
#include "workers/events/rejected.h"
#include "workers/jobs/ledger.h"
#include "workers/jobs/noop.h"
#include "workers/jobs/sql.h"
#include "workers/leads/leads.h"
#include "workers/pancake/sources.h"
#include "workers/webhooks/webhooks.h"

static const struct job_type job_types[] = {
    {.name = "noop", .only_with_row = true, .run = noop_run, .record = ledger_record},
    {.name = "noop"},
    {.name = "sql.",
     .run = sql_jobs_run,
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
    {.name = "run.",
     .run = ledger_start,
     .perform = commands_perform,
     .is_command = true,
     .record = ledger_record,
     .review = ledger_review},
    {.name = "pancake.lead", .run = leads_run, .record_death = leads_record_death},
    {.name = "webhook.received", .run = webhooks_run, .record_death = event_log_record_deaths},
    CONNECTION_JOB_TYPE("pancake.test", pancake_test_perform),
    {.name = "connections.lapsed", .run = connection_runs_end_lapsed, .record = cron_runs_record},
    {.name = "retention", .perform = retention_perform, .record = cron_runs_record},
    {.name = "change.execute", .run = changes_run, .most_at_once = 1, .record = ledger_record},
    {.name = "change.merge", .run = changes_run, .most_at_once = 1, .record = ledger_record},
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
