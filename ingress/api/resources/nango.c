/* What only a connection through Nango has: its link, its cursors and the records that it refused.
 */
#include "common/rules/nango.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/resources/nango.sql.h"
#include "ingress/api/resources/resources.h"

static bool check_through_nango(struct api_call *call)
{
    if (integration_kind_of(call->object) != &integration_nango)
        return api_refuse(call, 400, "NOT_SUPPORTED", "the connection is not through Nango");
    const char *status = json_get_text(call->object, "status");
    return !text_starts_with(status, "DISCONNECT") ||
           api_conflict(call, "the connection is %s; create a new one", status);
}

static bool authorize(struct api_call *call)
{
    return check_through_nango(call) && integration_nango.authorize(call);
}

static const struct api_view rejected_view = {
    .noun = "rejected record",
    .select = sql_rejected_record_view,
    .where = "\"connectionId\" = :connectionId",
    .parent = &api_connection_view,
    .parent_key = "connectionId",
};

static const struct api_route routes[] = {
    {"POST", "/api/integrations/{id}/authorize", "Get a new link to authorize a connection",
     .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view, .handler = authorize,
     .audit = "connection.link_requested", .fills_outbox = true},
    {"POST", "/api/integrations/{id}/rewind", "Have the next sync read every record again",
     .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view,
     .handler = check_through_nango, .sql = sql_rewind_connection, .audit = "connection.rewound"},
    {"GET", "/api/integrations/{connectionId}/rejected-records",
     "List the records that do not fit their type", .access = API_ADMIN, .bars_agents = true,
     .fields = API_FIELDS({"model", .most = NANGO_LONGEST_MODEL}), .view = &rejected_view},
    {"GET", "/api/integrations/{connectionId}/rejected-records/{id}", "Read a rejected record",
     .access = API_ADMIN, .bars_agents = true, .view = &rejected_view},
    {0},
};

const struct api_resource api_nango = {"Nango", routes};
