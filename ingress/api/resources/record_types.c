/* Record types and their histories. Once one exists, only a change alters its fields. */
#include "common/records/read.h"
#include "common/records/views.sql.h"
#include "ingress/api/resources/record_types.sql.h"
#include "ingress/api/resources/resources.h"

const struct api_view api_record_type_view = {
    .noun = "record type",
    .select = sql_record_type_view,
    .key = "key",
    .lock = sql_lock_record_types,
    .taken = "the tenant already has a record type with that key",
};

static const struct api_view version_view = {
    .noun = "version",
    .select = sql_version_view,
    .where = "\"recordTypeKey\" = :key",
    .parent = &api_record_type_view,
    .parent_key = "key",
};

static bool find_base(struct api_call *call, struct record_types types, struct record_type **base)
{
    const char *key = api_argument(call, "baseType");
    *base = record_types_find(types, key);
    return *base || !key || api_invalid(call, "baseType names no record type of this tenant");
}

static bool prepare_type(struct api_call *call)
{
    const json_t *schema = json_object_get(call->input, "schema");
    struct record_type type = {.key = api_argument(call, "key"),
                               .own = fields_read(call->arena, json_object_get(schema, "fields"))};
    if (text_equal(type.key, api_argument(call, "baseType")))
        return api_invalid(call, "baseType is refused: it would make a cycle: %s -> %s", type.key,
                           type.key);
    api_send(call, sql_lock_record_types, NULL);
    if (!find_base(call, record_types_load(call->transaction, NULL), &type.base))
        return false;
    struct error error;
    if (!record_type_check(&type, &error))
        return api_invalid(call, "schema.fields is refused: %s", error.message);
    api_bind_json(call, "schema", fields_schema(call->arena, type.own));
    return true;
}

static bool rebase(struct api_call *call)
{
    if (!json_object_get(call->input, "baseType") ||
        text_equal(api_argument(call, "baseType"), json_get_text(call->object, "baseType")))
        return true;
    struct record_types types = record_types_load(call->transaction, NULL);
    struct record_type *type = record_types_find(types, api_argument(call, "key")), *base;
    struct error error;
    if (!type || !find_base(call, types, &base))
        return false;
    if (!record_type_rebase(call->arena, types, type, base, &error))
        return api_invalid(call, "baseType is refused: %s", error.message);
    return api_query(call, sql_rebase_record_type, NULL)->row_count > 0 ||
           api_conflict(call, "baseType cannot change once the type, or one derived from it, "
                              "has entities");
}

static bool check_unused(struct api_call *call)
{
    const char *user = db_text(db_row(api_query(call, sql_find_record_type_use, NULL), 0), "use");
    return !user || api_conflict(call, "the record type is in use by %s", user);
}

static bool is_key(const char *text)
{
    return !text[strspn(text,
                        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.")] &&
           text[0] != '.';
}

static const struct api_format key_format = {is_key,
                                             "letters, digits, _, - and ., and not begin with ."};

static const struct api_field field[] = {
    {"name", .required = true},
    {"type", .required = true, .choices = field_type_names},
    {"required", API_BOOLEAN, .fallback = "false"},
    {"protected", API_BOOLEAN, .fallback = "false"},
    {"sourceField", .nullable = true},
    {0},
};

static const struct api_field schema[] = {
    {"fields", API_LIST, .fallback = "[]", .most = RECORD_MOST_FIELDS,
     .item = API_ITEM(.type = API_OBJECT, .fields = field)},
    {0},
};

static const struct api_field new_type[] = {
    {"projectId", API_ID, .required = true, .refers = &api_project_view},
    {"key", .required = true, .most = 100, .format = &key_format},
    {"name", .nullable = true},
    {"baseType", .nullable = true},
    {"schema", API_OBJECT, .fallback = "{}", .fields = schema},
    {0},
};

static const struct api_field changes[] = {
    {"name", .nullable = true},
    {"baseType", .nullable = true},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/record-types", "Create a record type", .access = API_MANAGER, .fields = new_type,
     .view = &api_record_type_view, .handler = prepare_type, .sql = sql_create_record_type,
     .audit = "record_type.created"},
    {"GET", "/api/record-types", "List the record types", .access = API_MANAGER,
     .fields = API_FIELDS({"projectId", API_ID}, {"baseType"}), .view = &api_record_type_view},
    {"GET", "/api/record-types/{key}", "Read a record type", .access = API_MANAGER,
     .view = &api_record_type_view},
    {"PATCH", "/api/record-types/{key}", "Change a record type's name or base",
     .access = API_MANAGER, .bars_agents = true, .fields = changes, .view = &api_record_type_view,
     .handler = rebase, .sql = sql_name_record_type, .audit = "record_type.changed"},
    {"DELETE", "/api/record-types/{key}", "Remove a record type that nothing uses",
     .access = API_MANAGER, .bars_agents = true, .view = &api_record_type_view,
     .handler = check_unused, .sql = sql_remove_record_type, .audit = "record_type.removed"},
    {"GET", "/api/record-types/{key}/history", "List a record type's versions",
     .access = API_MANAGER, .view = &version_view},
    {"GET", "/api/record-types/{key}/history/{id}", "Read one version", .access = API_MANAGER,
     .view = &version_view},
    {0},
};

const struct api_resource api_record_types = {"Record types", routes};
