/* Every resource, and what one needs of another. */
#pragma once

#include "ingress/api/call.h"

extern const struct api_resource api_accounts;
extern const struct api_resource api_allocations;
extern const struct api_resource api_audit_log;
extern const struct api_resource api_branches;
extern const struct api_resource api_changes;
extern const struct api_resource api_definitions;
extern const struct api_resource api_deliveries;
extern const struct api_resource api_dlq;
extern const struct api_resource api_endpoints;
extern const struct api_resource api_entities;
extern const struct api_resource api_events;
extern const struct api_resource api_integrations;
extern const struct api_resource api_external_tasks;
extern const struct api_resource api_jobs;
extern const struct api_resource api_keys;
extern const struct api_resource api_kpis;
extern const struct api_resource api_metrics;
extern const struct api_resource api_load;
extern const struct api_resource api_modules;
extern const struct api_resource api_nango;
extern const struct api_resource api_notifications;
extern const struct api_resource api_openapi;
extern const struct api_resource api_patch_ops;
extern const struct api_resource api_projects;
extern const struct api_resource api_people;
extern const struct api_resource api_queues;
extern const struct api_resource api_record_types;
extern const struct api_resource api_schedules;
extern const struct api_resource api_sources;
extern const struct api_resource api_task_contributors;
extern const struct api_resource api_tasks;
extern const struct api_resource api_syncs;
extern const struct api_resource api_tenants;
extern const struct api_resource api_tickets;
extern const struct api_resource api_users;

extern const struct api_view api_active_user_view;
extern const struct api_view api_branch_view;
extern const struct api_view api_change_view;
extern const struct api_view api_connection_view;
extern const struct api_view api_endpoint_view;
extern const struct api_view api_job_view;
extern const struct api_view api_project_view;
extern const struct api_view api_record_type_view;
extern const struct api_view api_task_view;
extern const struct api_view api_person_view;
extern const struct api_view api_tenant_view;
extern const struct api_view api_ticket_view;
extern const struct api_view api_user_view;

/* Locks a change, and refuses the call unless it may still be edited. */
bool api_open_change(struct api_call *call, const char *id, const char **status);
/* For the row of every route that has to do with load. */
#define API_LOAD_ACCESS .access = API_MANAGER, .module = "resource_intelligence"
