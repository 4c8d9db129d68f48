/* Tenants, which only the operator manages. They go by their slugs: no reply holds their ids. */
#include "ingress/api/formats.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/tenants.sql.h"

const struct api_view api_tenant_view = {
    .noun = "tenant",
    .select = sql_tenant_view,
    .key = "slug",
    .lock = sql_lock_tenant,
    .taken = "slug is taken by another tenant",
};

static const struct api_field new_tenant[] = {
    {"slug", .required = true, .format = &api_slug},
    {"name", .required = true},
    {"timeZone", .format = &api_time_zone, .fallback = "\"Asia/Ho_Chi_Minh\""},
    {"phoneRegion", .format = &api_phone_region, .fallback = "\"VN\""},
    {"opensAt", .format = &api_time_of_day, .fallback = "\"08:00\""},
    {"closesAt", .format = &api_time_of_day, .fallback = "\"22:00\""},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"timeZone", .format = &api_time_zone},
    {"phoneRegion", .format = &api_phone_region},
    {"opensAt", .format = &api_time_of_day},
    {"closesAt", .format = &api_time_of_day},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/tenants", "Create a tenant", .access = API_OPERATOR, .fields = new_tenant,
     .view = &api_tenant_view, .sql = sql_create_tenant, .audit = "tenant.created"},
    {"GET", "/api/tenants", "List the tenants", .access = API_OPERATOR, .view = &api_tenant_view},
    {"GET", "/api/tenants/{slug}", "Read a tenant", .access = API_OPERATOR,
     .view = &api_tenant_view},
    {"PATCH", "/api/tenants/{slug}", "Change a tenant", .access = API_OPERATOR, .fields = changes,
     .view = &api_tenant_view, .sql = sql_change_tenant, .audit = "tenant.changed"},
    {0},
};

const struct api_resource api_tenants = {"Tenants", routes};
