/* Our cursors and the ids that they are made of; and pages from others, with their cursors. */
#include <strings.h>

#include "common/jobs/dlq_walk.h"
#include "common/observe/trace.h"
#include "tests/fuzz/fuzz.h"
#include "workers/nango/records.h"
#include "workers/pancake/record.h"
#include "workers/pancake/reply.h"

#define API_KEY "s3cret/key"

static void check_ours(struct arena *arena, const char *text)
{
    struct uuid id;
    if (uuid_parse(text, &id))
        HOLDS(strcasecmp(uuid_text(id).text, text) == 0);

    struct dlq_place place, again;
    if (dlq_cursor_read(arena, text, &place)) {
        HOLDS(place.died_ms > 0 && place.sequence >= 0);
        HOLDS(dlq_cursor_read(arena, dlq_cursor_text(arena, place), &again));
        HOLDS(again.died_ms == place.died_ms && again.sequence == place.sequence);
        HOLDS(text_equal(again.queue, place.queue));
    }

    struct trace trace;
    if (trace_parse(text, &trace))
        HOLDS(strncmp(trace_text(trace).text + 2, text + 2, 51) == 0);
}

static void check_pancake_records(struct arena *arena, json_t *items)
{
    const struct pancake_window window = {1, INT64_C(1780000000000000), "Asia/Ho_Chi_Minh"};
    json_t *names = json_keep(arena, json_pack("{ss}", "1", "VIP")), *item;
    size_t index;
    json_array_foreach (items, index, item) {
        if (pancake_record_lacks_tag_names(item) && pancake_record_name_tags(arena, item, names))
            HOLDS(!pancake_record_lacks_tag_names(item));
        struct pancake_record record = pancake_record_read(arena, item, &window);
        HOLDS((record.kind == PANCAKE_RECORD_UNREADABLE) == !record.id);
        if (record.kind == PANCAKE_RECORD_WANTED)
            HOLDS(record.modified_us >= 0 && record.modified_us <= window.to_us);
    }
}

static void check_nango_records(struct arena *arena, const json_t *items)
{
    struct field fields[] = {{"name", "name", .type = FIELD_STRING, .is_required = true},
                             {"age", "age", .type = FIELD_NUMBER},
                             {"born", "born", .type = FIELD_DATE},
                             {"more", "more", .type = FIELD_JSON}};
    struct record_effects effects =
        records_decide(arena, (struct fields){fields, COUNT_OF(fields)}, items);
    HOLDS(effects.accepted + effects.rejected == json_array_size(items));
    for (const struct record_effect *each = effects.items; each < effects.items + effects.count;
         each++) {
        HOLDS(each->attributes || each->deletes || each->misfit);
        if (each->attributes)
            HOLDS(*each->external_id && json_get_text(each->attributes, "name"));
    }
}

FUZZ_TARGET(cursors)
{
    check_ours(arena, fuzz_text(arena, input));

    struct fetch_reply fetched = {FETCH_SUCCEEDED, .status = 200, .body = input};
    struct pancake_reply reply = pancake_reply_read(arena, &fetched, API_KEY);
    if (!reply.items) {
        HOLDS(reply.code && reply.outcome != FETCH_SUCCEEDED);
        HOLDS(reply.error && fuzz_is_text(reply.error, 400) && !strstr(reply.error, API_KEY));
        return;
    }
    HOLDS(json_is_array(reply.items) && fuzz_is_text(reply.cursor, SIZE_MAX));
    check_nango_records(arena, reply.items);
    check_pancake_records(arena, reply.items);
}
