#include "workers/crons/retention.h"

#include "common/rules/task.h"
#include "common/settings.h"
#include "workers/crons/backlog.h"
#include "workers/crons/retention.sql.h"

static const struct backlog_rule rules[] = {
    {"jobs", sql_expire_jobs, &settings.job_retention_days},
    {"deliveries", sql_expire_deliveries, &settings.delivery_retention_days},
    {"rejectedEvents", sql_expire_rejected_events, DAYS(7)},
    {"idempotencyKeys", sql_expire_idempotency_keys, DAYS(1)},
    {"taskImports", sql_expire_task_imports, DAYS(TASK_UNDO_DAYS)},
    {"deletedEntities", sql_expire_deleted_entities, DAYS(90)},
    {"ticksOfRemovedSchedules", sql_expire_ticks, DAYS(0)},
    {"notifications", sql_expire_notifications, &settings.history_days},
    {"auditEntries", sql_expire_audit_entries, &settings.history_days},
    {"outages", sql_expire_outages, &settings.history_days},
    {"recoveredRecords", sql_expire_recovered_records, &settings.history_days},
    {"archivedEvents", sql_expire_archived_events, &settings.archive_retention_days},
};

void retention_perform(struct errand *errand)
{
    backlog_work_off(errand, rules, COUNT_OF(rules));
}
