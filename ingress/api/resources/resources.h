/* What one resource needs of another. resources.c lists them. */
#pragma once

#include "ingress/api/call.h"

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
