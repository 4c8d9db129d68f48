#include "ingress/api/caller.h"

#include <strings.h>

#include "common/base/crypto.h"
#include "common/base/utf8.h"
#include "common/settings.h"
#include "ingress/api/caller.sql.h"

#define unauthorized(call, message) api_refuse(call, 401, "UNAUTHORIZED", message)

/* What the headers claim. An empty one is an absent one. */
struct claim {
    const char *key, *tenant, *user_id, *agent_id;
};

static const char *header(const struct api_call *call, const char *name)
{
    const char *value = http_header(call->request, name);
    return value && *value ? value : NULL;
}

static struct claim read_claim(const struct api_call *call)
{
    struct claim claim = {.tenant = header(call, "x-tenant-id"),
                          .user_id = header(call, "x-user-id"),
                          .agent_id = header(call, "x-agent-id")};
    const char *authorization = header(call, "authorization");
    if (authorization && strncasecmp(authorization, "Bearer ", 7) == 0)
        claim.key = authorization + 7 + strspn(authorization + 7, " ");
    return claim;
}

/* The row is judged only after the settings are made, which spares a round trip. */
static struct db_row look_up(struct api_call *call, struct claim claim)
{
    struct uuid acting_for;
    bool acts = call->caller.holds_operator_key &&
                uuid_parse(claim.agent_id ? claim.agent_id : claim.user_id, &acting_for);
    bool names_tenant = claim.tenant && utf8_is_clean(bytes_of(claim.tenant));
    api_bind_hash(call, "caller_key_hash", claim.key);
    const struct db_result *found =
        api_send(call, sql_identify_caller,
                 DB_ARGUMENTS({"tenant", names_tenant ? claim.tenant : NULL},
                              {"acting_for", acts ? uuid_text(acting_for).text : NULL},
                              {"module", call->route->module}));
    api_query(call, sql_submit_to_row_security, NULL);
    return db_row(found, 0);
}

static bool check_acting(struct api_call *call, struct claim claim, struct db_row found)
{
    if (!claim.user_id && !claim.agent_id)
        return true;
    if (!call->caller.holds_operator_key)
        return api_forbidden(call, "only the operator key may send x-user-id or x-agent-id");
    if (claim.user_id && claim.agent_id)
        return api_invalid(call, "x-user-id and x-agent-id must not be sent together");
    if (!db_boolean(found, "belongs") ||
        (claim.agent_id && !text_equal(db_text(found, "kind"), "agent")))
        return api_not_found(call, claim.agent_id ? "agent as x-agent-id names"
                                                  : "user as x-user-id names");
    return db_boolean(found, "is_active") || api_forbidden(call, "that user is inactive");
}

static void describe_caller(struct api_caller *caller, struct db_row found)
{
    caller->user_id = db_text(found, "user_id");
    caller->is_agent = text_equal(db_text(found, "kind"), "agent");
    caller->tenant = db_text(found, "slug");
    caller->time_zone = db_text(found, "time_zone");
    caller->phone_region = db_text(found, "phone_region");
    const char *role = caller->user_id ? db_text(found, "role") : "admin";
    for (enum api_access access = API_MEMBER; access <= API_ADMIN; access++)
        if (text_equal(role, api_access_name(access)))
            caller->access = access;
}

static bool check_permission(struct api_call *call, struct db_row found)
{
    const struct api_route *route = call->route;
    if (route->access == API_NOBODY || call->caller.access < route->access)
        return api_forbidden(call, "this needs the role %s", api_access_name(route->access));
    if (route->bars_agents && call->caller.is_agent)
        return api_forbidden(call, "an agent may not do this");
    if (route->module && !db_boolean(found, "module_enabled"))
        return api_refuse(call, 403, "MODULE_DISABLED", "the module %s is not enabled",
                          route->module);
    return true;
}

bool api_admit_caller(struct api_call *call)
{
    enum api_access needed = call->route->access;
    if (needed == API_OPEN)
        return true;
    struct claim claim = read_claim(call);
    if (!claim.key)
        return unauthorized(call, "send a key as Authorization: Bearer KEY");

    bool is_operator = crypto_equal(bytes_of(claim.key), bytes_of(settings.operator_key));
    call->caller.holds_operator_key = is_operator;
    if (is_operator && needed == API_OPERATOR) {
        if (claim.user_id || claim.agent_id)
            return api_forbidden(call, "this needs the operator key, acting for nobody");
        call->caller.access = API_OPERATOR;
        return true;
    }

    struct db_row found = look_up(call, claim);
    if (!is_operator && !db_boolean(found, "is_active"))
        return unauthorized(call, "the key is not valid");
    if (needed == API_OPERATOR)
        return api_forbidden(call, "this needs the operator key");
    if (!claim.tenant)
        return unauthorized(call, "send the tenant's slug as x-tenant-id");
    if (!db_text(found, "slug") || (!is_operator && !db_boolean(found, "belongs")))
        return api_not_found(call, "tenant");
    if (!check_acting(call, claim, found))
        return false;
    describe_caller(&call->caller, found);
    return check_permission(call, found);
}
