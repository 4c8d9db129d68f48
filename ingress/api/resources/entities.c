/* Entities: synced records in the shape of their type, and users' overrides of their attributes. */
#include "common/records/read.h"
#include "common/records/views.sql.h"
#include "ingress/api/resources/entities.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {
    .noun = "entity",
    .select = sql_entity_view,
    .where = "NOT _deleted",
    .lock = sql_lock_entity,
};

static bool store(struct api_call *call, const char *sql)
{
    if (api_query(call, sql, NULL)->row_count > 0)
        api_publish(call, "entity.updated", &view, api_argument(call, "id"));
    return true;
}

static bool override(struct api_call *call)
{
    struct db_row type = db_row(api_query(call, sql_read_entity_fields, NULL), 0);
    struct fields fields = fields_parse(call->arena, db_text(type, "fields"));
    const char *name;
    json_t *value;
    json_object_foreach (json_object_get(call->input, "attributes"), name, value) {
        const struct field *field = fields_find(fields, name);
        const char *misfit = field ? field_misfit(field, value) : "is no field of the record type";
        if (misfit)
            return api_invalid(call, "attributes.%.200s %s", name, misfit);
    }
    return store(call, sql_override_attributes);
}

static bool lift(struct api_call *call)
{
    size_t index;
    json_t *name;
    json_array_foreach (json_object_get(call->input, "attributes"), index, name)
        if (!json_object_get(json_object_get(call->object, "attributes"), json_string_value(name)))
            return api_invalid(call, "attributes[%zu] is no field of the record type", index);
    return store(call, sql_lift_overrides);
}

static const struct api_field filters[] = {
    {"recordType"}, {"connectionId", API_ID}, {"model"}, {"sourceExternalId", .most = 1000}, {0},
};

static const struct api_field lifted[] = {
    {"attributes", API_LIST, .item = API_ITEM(.type = API_TEXT)},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/entities", "List the entities", .access = API_MANAGER, .fields = filters,
     .view = &view},
    {"GET", "/api/entities/{id}", "Read an entity", .access = API_MANAGER, .view = &view},
    {"PATCH", "/api/entities/{id}", "Override attributes, whatever later syncs bring",
     .access = API_MANAGER, .fields = API_FIELDS({"attributes", API_OBJECT, .required = true}),
     .view = &view, .handler = override, .audit = "entity.overridden"},
    {"POST", "/api/entities/{id}/lift-overrides", "Return some attributes, or all, to their source",
     .access = API_MANAGER, .fields = lifted, .view = &view, .handler = lift,
     .audit = "entity.overrides_lifted"},
    {0},
};

const struct api_resource api_entities = {"Entities", routes};
