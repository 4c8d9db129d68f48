#include "workers/nango/records.h"

#include <strings.h>

#include "common/base/map.h"

#define LONGEST_ID 1000

static const char *external_id(struct arena *arena, const json_t *record)
{
    const json_t *id = json_object_get(record, "id");
    if (json_is_integer(id))
        return json_text(arena, id);
    return json_is_string(id) && json_string_length(id) <= LONGEST_ID ? json_string_value(id) : "";
}

static bool is_deleted(const json_t *record)
{
    const char *action = json_get_text(json_object_get(record, "_nango_metadata"), "last_action");
    return action && strcasecmp(action, "DELETED") == 0;
}

/* Nango empties a record that has not changed for 30 days, which says nothing of its source. */
static bool is_pruned(const json_t *record)
{
    return json_get_text(json_object_get(record, "_nango_metadata"), "pruned_at") &&
           !is_deleted(record);
}

/* NULL, with `misfit` set, unless every field fits. */
static json_t *shape(struct arena *arena, struct fields fields, const json_t *record,
                     const char **misfit)
{
    json_t *attributes = json_keep(arena, json_object());
    for (const struct field *field = fields.items; field < fields.items + fields.count; field++) {
        json_t *value = json_object_get(record, field->source);
        const char *problem = field_misfit(field, value);
        if (problem) {
            *misfit = arena_format(arena, "%s %s", field->name, problem);
            return NULL;
        }
        if (value && !json_is_null(value))
            json_object_set(attributes, field->name, value);
    }
    return attributes;
}

static void apply(struct arena *arena, struct fields fields, const json_t *record,
                  struct record_effect *effect)
{
    effect->misfit =
        *effect->external_id ? NULL : "id must be text or a whole number, of 1 to 1000 bytes";
    if (effect->misfit)
        return;
    json_t *attributes = is_deleted(record) ? NULL : shape(arena, fields, record, &effect->misfit);
    if (effect->misfit)
        return;
    effect->attributes = attributes;
    effect->deletes = !attributes;
}

struct record_effects records_decide(struct arena *arena, struct fields fields,
                                     const json_t *records)
{
    struct record_effects effects = {
        .items = ARENA_ARRAY(arena, struct record_effect, json_array_size(records))};
    struct map *by_id = map_new(arena);
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        if (is_pruned(record))
            continue;
        const char *id = external_id(arena, record);
        struct record_effect *effect = map_get(by_id, bytes_of(id));
        if (!effect) {
            effect = &effects.items[effects.count++];
            effect->external_id = id;
            map_put(by_id, bytes_of(id), effect);
        }
        apply(arena, fields, record, effect);
        *(effect->misfit ? &effects.rejected : &effects.accepted) += 1;
    }
    return effects;
}
