/* The table of resources: a row for each file here, in the order of the OpenAPI document. */
#include "ingress/api/route.h"

/* clang-format off */
#define RESOURCES(ROW) \
    ROW(api_tenants) \
    ROW(api_queues) \
    ROW(api_users) \
    ROW(api_keys) \
    ROW(api_modules) \
    ROW(api_definitions) \
    ROW(api_integrations) \
    ROW(api_syncs) \
    ROW(api_nango) \
    ROW(api_sources) \
    ROW(api_branches) \
    ROW(api_events) \
    ROW(api_kpis) \
    ROW(api_accounts) \
    ROW(api_tickets) \
    ROW(api_tasks) \
    ROW(api_task_contributors) \
    ROW(api_people) \
    ROW(api_allocations) \
    ROW(api_external_tasks) \
    ROW(api_load) \
    ROW(api_notifications) \
    ROW(api_projects) \
    ROW(api_record_types) \
    ROW(api_changes) \
    ROW(api_patch_ops) \
    ROW(api_entities) \
    ROW(api_jobs) \
    ROW(api_schedules) \
    ROW(api_dlq) \
    ROW(api_endpoints) \
    ROW(api_deliveries) \
    ROW(api_audit_log) \
    ROW(api_metrics) \
    ROW(api_openapi)
/* clang-format on */

#define DECLARE(name) extern const struct api_resource name;
#define LIST(name) &(name),

RESOURCES(DECLARE)

const struct api_resource *const api_resources[] = {RESOURCES(LIST) NULL};
