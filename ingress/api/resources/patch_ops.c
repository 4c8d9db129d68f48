/* What a change is made of: its targets, and the operations on each. */
#include "common/records/transform.h"
#include "ingress/api/resources/patch_ops.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/view.h"

static const struct api_view target_view = {
    .noun = "target",
    .select = sql_target_view,
    .where = "\"changeId\" = :changeId",
    .parent = &api_change_view,
    .parent_key = "changeId",
    .taken = "the change already has that record type as a target",
};

static const struct api_view operation_view = {
    .noun = "patch operation",
    .select = sql_operation_view,
    .where = "\"changeId\" = :changeId",
    .parent = &api_change_view,
    .parent_key = "changeId",
    .taken = "the change already has an operation on that field",
};

/* An edit may have mended a change that failed, so that is a draft again. */
static bool begin_edit(struct api_call *call)
{
    const char *status;
    if (!api_open_change(call, api_argument(call, "changeId"), &status))
        return false;
    api_send(call, sql_return_to_draft, NULL);
    return true;
}

static bool check_target(struct api_call *call)
{
    const char *status;
    api_send(call, sql_keep_record_types, NULL);
    if (!api_open_change(call, api_argument(call, "changeId"), &status))
        return false;
    if (!text_equal(status, "Draft"))
        return api_conflict(call, "the change is %s, and only a Draft takes new targets", status);
    return api_view_find(call, &api_record_type_view, api_argument(call, "recordTypeKey")) ||
           api_invalid(call, "recordTypeKey names no record type of this tenant");
}

static bool check_payload(struct api_call *call)
{
    const char *kind = api_argument(call, "opType");
    bool adds = text_equal(kind, operation_names[OPERATION_ADD]);
    const struct {
        const char *name;
        bool is_needed;
    } parts[] = {
        {"definition", adds || text_equal(kind, operation_names[OPERATION_SET])},
        {"newName", text_equal(kind, operation_names[OPERATION_RENAME])},
    };
    const json_t *payload = json_object_get(call->input, "payload");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i].is_needed != (json_object_get(payload, parts[i].name) != NULL))
            return api_invalid(call, "payload.%s is %s for %s", parts[i].name,
                               parts[i].is_needed ? "required" : "not meant", kind);
    return !adds || json_get_text(json_object_get(payload, "definition"), "type") ||
           api_invalid(call, "payload.definition.type is required for %s", kind);
}

static bool check_operation(struct api_call *call)
{
    return begin_edit(call) && check_payload(call) &&
           (api_view_find(call, &target_view, api_argument(call, "targetId")) ||
            api_invalid(call, "targetId names no target of this change"));
}

static const struct api_field definition[] = {
    {"type", .choices = field_type_names},
    {"required", API_BOOLEAN},
    {"protected", API_BOOLEAN},
    {"sourceField"},
    {0},
};

static const struct api_field payload[] = {
    {"field", .required = true},
    {"definition", API_OBJECT, .fields = definition},
    {"newName"},
    {0},
};

static const struct api_field new_operation[] = {
    {"targetId", API_ID, .required = true},
    {"opType", .required = true, .choices = operation_names},
    {"payload", API_OBJECT, .required = true, .fields = payload},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/changes/{changeId}/targets", "Make a record type a target",
     .access = API_MANAGER, .fields = API_FIELDS({"recordTypeKey", .required = true}),
     .view = &target_view, .handler = check_target, .sql = sql_add_target,
     .audit = "change.target_added"},
    {"GET", "/api/changes/{changeId}/targets", "List a change's targets", .access = API_MANAGER,
     .view = &target_view},
    {"GET", "/api/changes/{changeId}/targets/{id}", "Read a target", .access = API_MANAGER,
     .view = &target_view},
    {"DELETE", "/api/changes/{changeId}/targets/{id}", "Remove a target with its operations",
     .access = API_MANAGER, .view = &target_view, .handler = begin_edit, .sql = sql_remove_target,
     .refusal = "an operation on the target has been executed", .audit = "change.target_removed"},

    {"POST", "/api/changes/{changeId}/patch-ops", "Add an operation", .access = API_MANAGER,
     .fields = new_operation, .view = &operation_view, .handler = check_operation,
     .sql = sql_add_operation, .audit = "change.operation_added"},
    {"GET", "/api/changes/{changeId}/patch-ops", "List a change's operations",
     .access = API_MANAGER, .fields = API_FIELDS({"targetId", API_ID}), .view = &operation_view},
    {"GET", "/api/changes/{changeId}/patch-ops/{id}", "Read an operation", .access = API_MANAGER,
     .view = &operation_view},
    {"DELETE", "/api/changes/{changeId}/patch-ops/{id}", "Remove an operation that has not run",
     .access = API_MANAGER, .view = &operation_view, .handler = begin_edit,
     .sql = sql_remove_operation, .refusal = "the operation has been executed",
     .audit = "change.operation_removed"},
    {0},
};

const struct api_resource api_patch_ops = {"Targets and operations", routes};
