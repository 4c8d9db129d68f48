/* Record types: their fields, what they inherit, and which values fit. It touches no server. */
#pragma once

#include "common/base/json.h"
#include "common/base/uuid.h"

enum {
    RECORD_MOST_FIELDS = 500, /* of a type's own */
    RECORD_DEEPEST_VALUE = 32,
};

enum field_type {
    FIELD_STRING,
    FIELD_NUMBER,
    FIELD_BOOLEAN,
    FIELD_DATE,
    FIELD_JSON,
    FIELD_TYPE_COUNT,
};

/* Each type as a schema spells it, then NULL. */
extern const char *const field_type_names[FIELD_TYPE_COUNT + 1];

struct field {
    const char *name;
    const char *source;      /* the field of a synced record that fills it */
    const char *stored_name; /* under which entities hold its values; NULL if none can yet */
    enum field_type type;
    bool is_required, is_protected;
};

struct fields {
    struct field *items;
    size_t count;
};

/* Sets what `definition` holds of type, required, protected and sourceField. */
void field_define(struct field *field, const json_t *definition);

/* Why `value` does not fit, to follow the field's name: "must be a number". NULL if it does. */
const char *field_misfit(const struct field *field, json_t *value);

/* From a list of definitions with their names, into which the fields point. */
struct fields fields_read(struct arena *arena, const json_t *list);

/* As {"fields": […]}. */
json_t *fields_schema(struct arena *arena, struct fields fields);

struct field *fields_find(struct fields fields, const char *name);

struct record_type {
    struct uuid id, project_id;
    const char *key;
    struct record_type *base; /* NULL if it has none */
    struct fields own;
};

/* All of one tenant's. */
struct record_types {
    struct record_type *items;
    size_t count;
};

struct record_type *record_types_find(struct record_types types, const char *key);

/* A copy that may be altered, in the same order. */
struct record_types record_types_copy(struct arena *arena, struct record_types types);

/* The nearest of `type`, which may be NULL, and its bases to have a field of that name; or NULL. */
const struct record_type *record_type_owner(const struct record_type *type, const char *name);

/* Whether `ancestor` is `type`, or among its bases. */
bool record_type_is_a(const struct record_type *type, const struct record_type *ancestor);

/* Its own fields, then those that it inherits and does not override, nearest first. */
struct fields record_type_fields(struct arena *arena, const struct record_type *type);

/* Refuses a type that has two fields of one name, or overrides a protected one. */
MUST_CHECK bool record_type_check(const struct record_type *type, struct error *error);

/* Gives `type` another base, or none. Refuses a cycle, and a protected field lost or overridden. */
MUST_CHECK bool record_type_rebase(struct arena *arena, struct record_types types,
                                   struct record_type *type, struct record_type *base,
                                   struct error *error);
