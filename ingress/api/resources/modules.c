/* The features that a tenant may switch on and off, each with its settings. */
#include "ingress/api/resources/modules.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {
    .noun = "module",
    .select = sql_module_view,
    .key = "moduleKey",
    .parent = &api_tenant_view,
    .parent_key = "slug",
    .lock = sql_lock_module,
};

static const struct api_field changes[] = {
    {"enabled", API_BOOLEAN},
    {"config", API_OBJECT, .nullable = true},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/workspaces/{slug}/modules", "List the tenant's modules", .access = API_ADMIN,
     .view = &view},
    {"GET", "/api/workspaces/{slug}/modules/{moduleKey}", "Read a module", .access = API_ADMIN,
     .view = &view},
    {"PATCH", "/api/workspaces/{slug}/modules/{moduleKey}",
     "Switch a module, or replace its config", .access = API_ADMIN, .fields = changes,
     .view = &view, .sql = sql_change_module, .audit = "module.changed"},
    {0},
};

const struct api_resource api_modules = {"Modules", routes};
