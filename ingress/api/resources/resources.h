/* Every resource, and the views that one needs of another. */
#pragma once

#include "ingress/api/call.h"

extern const struct api_resource api_accounts, api_audit_log, api_branches, api_definitions,
    api_events, api_integrations, api_keys, api_modules, api_notifications, api_openapi, api_queues,
    api_sources, api_tenants, api_tickets, api_users;

extern const struct api_view api_active_user_view, api_branch_view, api_connection_view,
    api_tenant_view, api_user_view;

extern const struct api_resource api_deliveries, api_endpoints;
extern const struct api_view api_endpoint_view;
