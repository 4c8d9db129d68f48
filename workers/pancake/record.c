#include "workers/pancake/record.h"

#include "common/rules/timestamp.h"
#include "workers/leads/payload.h"
#include "workers/pancake/reply.h"

struct pancake_record pancake_record_read(struct arena *arena, json_t *fields,
                                          const struct pancake_window *window)
{
    struct lead_payload payload;
    bool is_read =
        lead_payload_parse(arena, bytes_of(json_text(arena, fields)), &payload, &(struct error){0});
    struct pancake_record record = {PANCAKE_RECORD_WANTED, payload.record_id, payload.modified_us,
                                    fields};
    int64_t local_us;
    if (is_read && payload.modified_text &&
        timestamp_parse(payload.modified_text, window->zone, &local_us))
        record.modified_us = local_us;

    bool is_outside = record.modified_us &&
                      (record.modified_us < window->from_us || record.modified_us > window->to_us);
    if (!record.id)
        record.kind = PANCAKE_RECORD_UNREADABLE;
    else if (payload.is_ignored || is_outside)
        record.kind = PANCAKE_RECORD_UNWANTED;
    return record;
}

bool pancake_record_lacks_tag_names(const json_t *fields)
{
    return json_array_size(json_object_get(fields, "pancake_tags")) > 0 &&
           json_array_size(json_object_get(fields, "pancake_tags_obj")) == 0;
}

bool pancake_record_name_tags(struct arena *arena, json_t *fields, const json_t *names)
{
    const json_t *ids = json_object_get(fields, "pancake_tags");
    json_t *tags = json_array();
    bool knew_all = true;
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const char *id = pancake_id(arena, json_array_get(ids, i));
        const char *name = id ? json_get_text(names, id) : NULL;
        json_array_append_new(tags, json_pack("{ss? ss?}", "id", id, "text", name));
        knew_all = knew_all && name;
    }
    json_object_set_new(fields, "pancake_tags_obj", tags);
    return knew_all;
}
