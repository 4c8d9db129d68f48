/* Where a connection's leads come from, and the branch that each source is routed to. */
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/sources.sql.h"

static const struct api_view view = {
    .noun = "source",
    .select = sql_source_view,
    .key = "sourceId",
    .parent = &api_connection_view,
    .parent_key = "connectionId",
    .lock = sql_lock_source,
};

static const struct api_field changes[] = {
    {"branchId", API_ID, .nullable = true, .refers = &api_branch_view},
    {"isActive", API_BOOLEAN},
    {"name", .nullable = true},
    {"note", .nullable = true, .may_be_blank = true, .most = 2000},
    {0},
};

static const struct api_field filters[] = {
    {"branchId", API_ID},
    {"isActive", API_BOOLEAN},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/integrations/{connectionId}/sources", "List a connection's sources",
     .access = API_ADMIN, .bars_agents = true, .fields = filters, .view = &view},
    {"GET", "/api/integrations/{connectionId}/sources/{sourceId}", "Read a source",
     .access = API_ADMIN, .bars_agents = true, .view = &view},
    {"PUT", "/api/integrations/{connectionId}/sources/{sourceId}",
     "Route or switch a source, known or new", .access = API_ADMIN, .bars_agents = true,
     .fields = changes, .view = &view, .sql = sql_put_source, .upserts = true,
     .audit = "source.changed"},
    {"DELETE", "/api/integrations/{connectionId}/sources/{sourceId}",
     "Forget a source until a lead names it again", .access = API_ADMIN, .bars_agents = true,
     .view = &view, .sql = sql_forget_source, .audit = "source.removed"},
    {0},
};

const struct api_resource api_sources = {"Sources", routes};
