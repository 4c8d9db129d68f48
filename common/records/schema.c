#include "common/records/schema.h"

#include "common/rules/timestamp.h"

const char *const field_type_names[FIELD_TYPE_COUNT + 1] = {
    [FIELD_STRING] = "string", [FIELD_NUMBER] = "number", [FIELD_BOOLEAN] = "boolean",
    [FIELD_DATE] = "date",     [FIELD_JSON] = "json",
};

void field_define(struct field *field, const json_t *definition)
{
    for (enum field_type type = 0; type < FIELD_TYPE_COUNT; type++)
        if (text_equal(field_type_names[type], json_get_text(definition, "type")))
            field->type = type;
    if (json_object_get(definition, "required"))
        field->is_required = json_is_true(json_object_get(definition, "required"));
    if (json_object_get(definition, "protected"))
        field->is_protected = json_is_true(json_object_get(definition, "protected"));
    if (json_get_text(definition, "sourceField"))
        field->source = json_get_text(definition, "sourceField");
}

const char *field_misfit(const struct field *field, json_t *value)
{
    if (!value || json_is_null(value))
        return field->is_required ? "is required" : NULL;
    int64_t instant_us;
    switch (field->type) {
    case FIELD_STRING:
        return json_is_string(value) ? NULL : "must be a string";
    case FIELD_NUMBER:
        return json_is_number(value) ? NULL : "must be a number";
    case FIELD_BOOLEAN:
        return json_is_boolean(value) ? NULL : "must be true or false";
    case FIELD_DATE:
        return json_is_string(value) &&
                       timestamp_parse(json_string_value(value), "UTC", &instant_us)
                   ? NULL
                   : "must be a date such as 2026-03-08, with or without a time";
    default:
        return json_is_within_depth(value, RECORD_DEEPEST_VALUE) ? NULL
                                                                 : "must be nested at most 32 deep";
    }
}

struct fields fields_read(struct arena *arena, const json_t *list)
{
    size_t count = json_array_size(list);
    struct fields fields = {ARENA_ARRAY(arena, struct field, count), count};
    for (size_t i = 0; i < count; i++) {
        const char *name = json_get_text(json_array_get(list, i), "name");
        fields.items[i] = (struct field){.name = name, .source = name, .stored_name = name};
        field_define(&fields.items[i], json_array_get(list, i));
    }
    return fields;
}

json_t *fields_schema(struct arena *arena, struct fields fields)
{
    json_t *list = json_array();
    for (const struct field *field = fields.items; field < fields.items + fields.count; field++)
        json_array_append_new(list, json_pack("{ss ss sb sb ss}", "name", field->name, "type",
                                              field_type_names[field->type], "required",
                                              field->is_required, "protected", field->is_protected,
                                              "sourceField", field->source));
    return json_keep(arena, json_pack("{so}", "fields", list));
}

struct field *fields_find(struct fields fields, const char *name)
{
    for (size_t i = 0; i < fields.count; i++)
        if (text_equal(fields.items[i].name, name))
            return &fields.items[i];
    return NULL;
}

struct record_type *record_types_find(struct record_types types, const char *key)
{
    for (size_t i = 0; i < types.count; i++)
        if (text_equal(types.items[i].key, key))
            return &types.items[i];
    return NULL;
}

struct record_types record_types_copy(struct arena *arena, struct record_types types)
{
    struct record_types copy = {ARENA_ARRAY(arena, struct record_type, types.count), types.count};
    for (size_t i = 0; i < types.count; i++) {
        const struct record_type *type = &types.items[i];
        copy.items[i] = *type;
        copy.items[i].base = type->base ? &copy.items[type->base - types.items] : NULL;
        copy.items[i].own.items = ARENA_ARRAY(arena, struct field, type->own.count);
        for (size_t at = 0; at < type->own.count; at++)
            copy.items[i].own.items[at] = type->own.items[at];
    }
    return copy;
}

const struct record_type *record_type_owner(const struct record_type *type, const char *name)
{
    while (type && !fields_find(type->own, name))
        type = type->base;
    return type;
}

bool record_type_is_a(const struct record_type *type, const struct record_type *ancestor)
{
    while (type && type != ancestor)
        type = type->base;
    return type != NULL;
}

struct fields record_type_fields(struct arena *arena, const struct record_type *type)
{
    size_t most = 0;
    for (const struct record_type *each = type; each; each = each->base)
        most += each->own.count;
    struct fields all = {ARENA_ARRAY(arena, struct field, most), 0};
    for (; type; type = type->base) {
        struct fields nearer = all;
        for (size_t i = 0; i < type->own.count; i++)
            if (!fields_find(nearer, type->own.items[i].name))
                all.items[all.count++] = type->own.items[i];
    }
    return all;
}

bool record_type_check(const struct record_type *type, struct error *error)
{
    for (size_t i = 0; i < type->own.count; i++) {
        const char *name = type->own.items[i].name;
        if (fields_find(type->own, name) != &type->own.items[i])
            return fail(error, ERROR_INVALID, "the field \"%s\" is there twice", name);
        const struct record_type *owner = record_type_owner(type->base, name);
        if (owner && fields_find(owner->own, name)->is_protected)
            return fail(error, ERROR_INVALID,
                        "the field \"%s\" is protected by %s, so %s cannot have its own", name,
                        owner->key, type->key);
    }
    return true;
}

static bool refuse_cycle(struct arena *arena, const struct record_type *type,
                         const struct record_type *base, struct error *error)
{
    struct buffer *path = buffer_new(arena);
    for (; base != type; base = base->base)
        buffer_format(path, "%s -> ", base->key);
    return fail(error, ERROR_INVALID, "it would make a cycle: %s -> %s%s", type->key,
                buffer_text(path), type->key);
}

bool record_type_rebase(struct arena *arena, struct record_types types, struct record_type *type,
                        struct record_type *base, struct error *error)
{
    if (record_type_is_a(base, type))
        return refuse_cycle(arena, type, base, error);
    for (const struct record_type *lost = type->base; lost && !record_type_is_a(base, lost);
         lost = lost->base)
        for (size_t i = 0; i < lost->own.count; i++)
            if (lost->own.items[i].is_protected)
                return fail(error, ERROR_INVALID, "%s would lose the protected field \"%s\" of %s",
                            type->key, lost->own.items[i].name, lost->key);

    type->base = base;
    for (size_t i = 0; i < types.count; i++)
        if (record_type_is_a(&types.items[i], type) && !record_type_check(&types.items[i], error))
            return false;
    return true;
}
