#include "common/records/transform.h"

const char *const operation_names[OPERATION_KIND_COUNT + 1] = {
    [OPERATION_ADD] = "add_field",
    [OPERATION_SET] = "set_field",
    [OPERATION_REMOVE] = "remove_field",
    [OPERATION_RENAME] = "rename_field",
};

/* One operation at work on the copy. */
struct step {
    struct arena *arena;
    struct record_types types;
    struct record_type *type;
    const struct operation *operation;
    struct error error;
};

#define refuse(step, ...) fail(&(step)->error, ERROR_INVALID, __VA_ARGS__)

static const struct record_type *heir_owning(const struct step *step, const char *name)
{
    for (size_t i = 0; i < step->types.count; i++) {
        const struct record_type *other = &step->types.items[i];
        if (record_type_is_a(other->base, step->type) && fields_find(other->own, name))
            return other;
    }
    return NULL;
}

static bool check_unprotected(struct step *step, const char *name)
{
    const struct record_type *owner = record_type_owner(step->type, name);
    return !owner || !fields_find(owner->own, name)->is_protected ||
           refuse(step, "the field \"%s\" is protected by %s", name, owner->key);
}

static bool check_free(struct step *step, const char *name)
{
    const struct record_type *owner = record_type_owner(step->type, name);
    owner = owner ? owner : heir_owning(step, name);
    return !owner || refuse(step, "%s already has a field \"%s\"", owner->key, name);
}

static bool append(struct step *step, struct field field)
{
    struct fields *own = &step->type->own;
    if (own->count >= RECORD_MOST_FIELDS)
        return refuse(step, "a record type may have at most %d fields", RECORD_MOST_FIELDS);
    struct field *items = ARENA_ARRAY(step->arena, struct field, own->count + 1);
    memcpy(items, own->items, own->count * sizeof field);
    items[own->count] = field;
    *own = (struct fields){items, own->count + 1};
    return true;
}

/* The target's own field that the operation names, or NULL once it has been refused. */
static struct field *own_field(struct step *step)
{
    const char *name = step->operation->field;
    const struct record_type *owner = record_type_owner(step->type, name);
    if (!owner)
        error_set(&step->error, ERROR_INVALID, "the field does not exist");
    else if (owner != step->type)
        error_set(&step->error, ERROR_INVALID, "the field is inherited, so %s must be the target",
                  owner->key);
    return fields_find(step->type->own, name);
}

static bool add_field(struct step *step)
{
    struct field field = {.name = step->operation->field, .source = step->operation->field};
    field_define(&field, step->operation->definition);
    return check_free(step, field.name) && append(step, field);
}

/* Setting an inherited field overrides it, and leaves the base as it is. */
static bool set_field(struct step *step)
{
    const char *name = step->operation->field;
    const struct record_type *owner = record_type_owner(step->type, name);
    if (owner && owner != step->type && !append(step, *fields_find(owner->own, name)))
        return false;
    struct field *field = own_field(step);
    if (!field)
        return false;
    field_define(field, step->operation->definition);
    const struct record_type *heir = field->is_protected ? heir_owning(step, name) : NULL;
    return !heir || refuse(step, "the field cannot be protected while %s overrides it", heir->key);
}

static bool remove_field(struct step *step)
{
    struct field *field = own_field(step);
    if (!field)
        return false;
    struct fields *own = &step->type->own;
    own->count--;
    memmove(field, field + 1, (size_t)(own->items + own->count - field) * sizeof *field);
    return true;
}

/* A derived type's override is the same field, and holds the same values. */
static bool rename_overrides(struct step *step)
{
    const char *name = step->operation->field;
    for (size_t i = 0; i < step->types.count; i++) {
        struct record_type *heir = &step->types.items[i];
        struct field *override = fields_find(heir->own, name);
        if (!override || !record_type_is_a(heir->base, step->type))
            continue;
        if (override->is_protected)
            return refuse(step, "the field \"%s\" is protected by %s", name, heir->key);
        if (!uuid_equal(heir->project_id, step->type->project_id))
            return refuse(step, "%s overrides the field, and is in another project", heir->key);
        override->name = step->operation->new_name;
    }
    return true;
}

static bool rename_field(struct step *step)
{
    struct field *field = own_field(step);
    const char *new_name = step->operation->new_name;
    if (!field || !check_unprotected(step, new_name) || !check_free(step, new_name))
        return false;
    field->name = new_name;
    return rename_overrides(step);
}

static bool (*const appliers[OPERATION_KIND_COUNT])(struct step *step) = {
    [OPERATION_ADD] = add_field,
    [OPERATION_SET] = set_field,
    [OPERATION_REMOVE] = remove_field,
    [OPERATION_RENAME] = rename_field,
};

static bool is_in_project(const struct change *change, const char *key)
{
    const struct record_type *type = record_types_find(change->types, key);
    return type && uuid_equal(type->project_id, change->project_id);
}

static bool reaches(const struct change *change, const struct operation *operation,
                    const struct record_type *type)
{
    return record_type_is_a(type, record_types_find(change->types, operation->target));
}

/* The last operation on `type` or one of its bases: of those that name `field`, if there is any. */
static const struct operation *last_to_reach(const struct change *change,
                                             const struct record_type *type,
                                             const struct field *field)
{
    const struct operation *last = NULL, *last_on_field = NULL;
    for (size_t i = 0; i < change->operation_count; i++) {
        const struct operation *operation = &change->operations[i];
        if (!reaches(change, operation, type))
            continue;
        last = operation;
        if (field && (text_equal(operation->field, field->name) ||
                      text_equal(operation->field, field->stored_name)))
            last_on_field = operation;
    }
    return last_on_field ? last_on_field : last;
}

static const struct field *successor(struct fields fields, const char *stored_name)
{
    for (size_t i = 0; i < fields.count; i++)
        if (text_equal(fields.items[i].stored_name, stored_name))
            return &fields.items[i];
    return NULL;
}

static struct revision *revise(struct arena *arena, const struct change *change,
                               const struct record_type *before, const struct record_type *after)
{
    struct revision *revision = ARENA_NEW(arena, struct revision);
    *revision = (struct revision){before, after, .moves = json_keep(arena, json_object())};
    for (size_t i = 0; i < change->operation_count; i++) {
        const struct operation *operation = &change->operations[i];
        revision->is_target |= text_equal(operation->target, before->key);
        revision->needs_refill |=
            operation->kind != OPERATION_RENAME && reaches(change, operation, before);
    }

    for (size_t i = 0; i < after->own.count; i++)
        revision->is_target |=
            !text_equal(after->own.items[i].name, after->own.items[i].stored_name);

    struct fields was = record_type_fields(arena, before), is = record_type_fields(arena, after);
    /* Renaming an override uncovers the inherited field. */
    revision->needs_refill |= is.count > was.count;
    for (const struct field *old = was.items; old < was.items + was.count; old++) {
        const struct field *field = successor(is, old->name);
        if (!field || !text_equal(field->name, old->name))
            json_object_set_new(revision->moves, old->name,
                                field ? json_string(field->name) : json_null());
        if (field && field->type != old->type && field->type != FIELD_JSON) {
            struct retyping *retyping = ARENA_NEW(arena, struct retyping);
            *retyping = (struct retyping){field, old->name, last_to_reach(change, before, field),
                                          revision->retypings};
            revision->retypings = retyping;
        }
    }
    return revision;
}

struct change_outcome change_failure(struct arena *arena, const struct operation *culprit,
                                     const char *reason)
{
    return (struct change_outcome){.failure = arena_format(arena, "%s \"%s\" on %s failed: %s",
                                                           operation_names[culprit->kind],
                                                           culprit->field, culprit->target, reason),
                                   .culprit = culprit};
}

struct change_outcome change_transform(struct arena *arena, const struct change *change)
{
    struct record_types types = record_types_copy(arena, change->types);
    for (size_t i = 0; i < change->operation_count; i++) {
        const struct operation *operation = &change->operations[i];
        if (!is_in_project(change, operation->target))
            return change_failure(arena, operation, "the record type is in another project");
        struct step step = {arena, types, record_types_find(types, operation->target), operation};
        if (!check_unprotected(&step, operation->field) || !appliers[operation->kind](&step))
            return change_failure(arena, operation, step.error.message);
    }
    for (size_t i = 0; i < change->target_count; i++)
        if (!is_in_project(change, change->targets[i]))
            return (struct change_outcome){
                .failure =
                    arena_format(arena, "the target %s is in another project", change->targets[i])};

    struct change_outcome outcome = {0};
    struct revision **end = &outcome.revisions;
    for (size_t i = 0; i < types.count; i++)
        if (last_to_reach(change, &change->types.items[i], NULL)) {
            *end = revise(arena, change, &change->types.items[i], &types.items[i]);
            end = &(*end)->next;
        }
    return outcome;
}
