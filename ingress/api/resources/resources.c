#include "ingress/api/resources/resources.h"

/* In the order that the OpenAPI document has them. */
const struct api_resource *const api_resources[] = {
    /* clang-format off */
    &api_tenants,
    &api_queues,
    &api_users,
    &api_keys,
    &api_modules,
    &api_definitions,
    &api_integrations,
    &api_syncs,
    &api_nango,
    &api_sources,
    &api_branches,
    &api_events,
    &api_kpis,
    &api_accounts,
    &api_tickets,
    &api_tasks,
    &api_task_contributors,
    &api_notifications,
    &api_projects,
    &api_record_types,
    &api_changes,
    &api_patch_ops,
    &api_entities,
    &api_jobs,
    &api_schedules,
    &api_dlq,
    &api_endpoints,
    &api_deliveries,
    &api_audit_log,
    &api_metrics,
    &api_openapi,
    NULL,
    /* clang-format on */
};
