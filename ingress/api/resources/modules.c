/* The features that a tenant may switch on and off, each with its settings. */
#include "common/rules/load.h"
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

#define LARGEST_THRESHOLD 10000000

static const struct api_field load_settings[] = {
    {"warningThreshold", API_DECIMAL, .most = LARGEST_THRESHOLD},
    {"criticalThreshold", API_DECIMAL, .most = LARGEST_THRESHOLD},
    {"hardCap", API_DECIMAL, .most = LARGEST_THRESHOLD},
    {"justificationThreshold", API_DECIMAL, .most = LARGEST_THRESHOLD},
    {"workingDays", API_LIST, .least = 1, .most = 7,
     .item = API_ITEM(.choices = load_weekday_names)},
    {0},
};

/* Any other module's config is its user's to fill. */
static bool check_config(struct api_call *call)
{
    json_t *config = json_object_get(call->input, "config");
    if (!json_is_object(config) ||
        !text_equal(api_argument(call, "moduleKey"), "resource_intelligence"))
        return true;
    config = api_check(call, "config", load_settings, config);
    api_bind_json(call, "config", config);
    return config != NULL;
}

static const struct api_route routes[] = {
    {"GET", "/api/workspaces/{slug}/modules", "List the tenant's modules", .access = API_ADMIN,
     .view = &view},
    {"GET", "/api/workspaces/{slug}/modules/{moduleKey}", "Read a module", .access = API_ADMIN,
     .view = &view},
    {"PATCH", "/api/workspaces/{slug}/modules/{moduleKey}",
     "Switch a module, or replace its config", .access = API_ADMIN, .fields = changes,
     .view = &view, .handler = check_config, .sql = sql_change_module, .audit = "module.changed",
     .fills_outbox = true},
    {0},
};

const struct api_resource api_modules = {"Modules", routes};
