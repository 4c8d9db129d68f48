/* A tenant's people and agents. None is ever deleted, as tickets and the audit log name them. */
#include "ingress/api/formats.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/users.sql.h"
#include "ingress/api/view.h"

const struct api_view api_user_view = {
    .noun = "user",
    .select = sql_user_view,
    .lock = sql_lock_user,
    .taken = "email is taken by another user",
};

const struct api_view api_active_user_view = {
    .noun = "active user",
    .select = sql_user_view,
    .where = "\"isActive\"",
};

static const struct api_view colleague_view = {.noun = "user", .select = sql_colleague_view};

static const char *const roles[] = {"admin", "manager", "member", NULL};
static const char *const kinds[] = {"user", "agent", NULL};

static const struct api_field new_user[] = {
    {"name", .required = true},
    {"email", .nullable = true, .most = 254, .format = &api_email},
    {"role", .choices = roles, .fallback = "\"member\""},
    {"kind", .choices = kinds, .fallback = "\"user\""},
    {"isActive", API_BOOLEAN, .fallback = "true"},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"email", .nullable = true, .most = 254, .format = &api_email},
    {"role", .choices = roles},
    {"isActive", API_BOOLEAN},
    {0},
};

static const struct api_field filters[] = {
    {"role", .choices = roles},
    {"kind", .choices = kinds},
    {"isActive", API_BOOLEAN},
    {0},
};

static bool describe_caller(struct api_call *call)
{
    const struct api_caller *caller = &call->caller;
    json_t *tenant = api_view_find(call, &api_tenant_view, caller->tenant);
    api_view_present(call, &api_tenant_view, tenant);
    json_t *user = api_view_find(call, &api_user_view, caller->user_id);
    call->data = json_keep(call->arena, json_pack("{sO?, sO?, ss, sb}", "tenant", tenant, "user",
                                                  user, "role", api_access_name(caller->access),
                                                  "isOperator", caller->holds_operator_key));
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/me", "Say who is calling, and in which tenant", .access = API_MEMBER,
     .handler = describe_caller},
    {"GET", "/api/colleagues", "List the users' names, to give them tasks", .access = API_MEMBER,
     .bars_agents = true, .view = &colleague_view},
    {"GET", "/api/colleagues/{id}", "Read a user's name", .access = API_MEMBER, .bars_agents = true,
     .view = &colleague_view},
    {"POST", "/api/users", "Create a user or an agent", .access = API_ADMIN, .bars_agents = true,
     .fields = new_user, .view = &api_user_view, .sql = sql_create_user, .audit = "user.created"},
    {"GET", "/api/users", "List the users", .access = API_ADMIN, .bars_agents = true,
     .fields = filters, .view = &api_user_view},
    {"GET", "/api/users/{id}", "Read a user", .access = API_ADMIN, .bars_agents = true,
     .view = &api_user_view},
    {"PATCH", "/api/users/{id}", "Change a user", .access = API_ADMIN, .bars_agents = true,
     .fields = changes, .view = &api_user_view, .sql = sql_change_user, .audit = "user.changed"},
    {"DELETE", "/api/users/{id}", "Deactivate a user, which stops their keys and tickets",
     .access = API_ADMIN, .bars_agents = true, .view = &api_user_view, .sql = sql_deactivate_user,
     .audit = "user.deactivated"},
    {0},
};

const struct api_resource api_users = {"Users", routes};
