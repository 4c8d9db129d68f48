#include "ingress/api/audit.h"

#include "common/base/log.h"
#include "ingress/api/audit.sql.h"

/* The shown fields of `object` that `other` lacks or has otherwise. */
static json_t *difference(json_t *object, const json_t *other)
{
    if (!object)
        return json_null();
    const char *name;
    json_t *value, *differing = json_object();
    json_object_foreach (object, name, value)
        if (name[0] != '_' && !text_equal(name, "updatedAt") &&
            !json_equal(value, json_object_get(other, name)))
            json_object_set(differing, name, value);
    return differing;
}

static const char *actor(const struct api_caller *caller)
{
    if (caller->holds_operator_key)
        return "operator";
    return caller->is_agent ? "agent" : "user";
}

void api_audit(struct api_call *call, json_t *after)
{
    const struct api_route *route = call->route;
    const struct api_caller *caller = &call->caller;
    if (route->routine && caller->access < API_ADMIN && !caller->holds_operator_key)
        return;

    json_t *details = json_keep(call->arena, json_copy(call->notes));
    const char *object_id = NULL;
    if (route->view) {
        object_id = api_argument(call, api_view_key(route->view));
        json_object_set_new(details, "before", difference(call->object, after));
        json_object_set_new(details, "after", difference(after, call->object));
        const char *parent_key = route->view->parent_key;
        if (parent_key)
            json_object_set_new(details, parent_key, json_string(api_argument(call, parent_key)));
    }
    /* What the operator does to a tenant goes in that tenant's log; the rest, in the role's. */
    const char *tenant = caller->tenant ? caller->tenant : api_argument(call, "slug");
    if (!tenant) {
        log_info("the operator acted", "action", route->audit, "details",
                 json_text(call->arena, details));
        return;
    }
    api_send(call, sql_add_audit_entry,
             DB_ARGUMENTS({"tenant", tenant}, {"actor", actor(caller)},
                          {"user_id", caller->user_id}, {"action", route->audit},
                          {"object_id", object_id}, {"details", json_text(call->arena, details)}));
}
