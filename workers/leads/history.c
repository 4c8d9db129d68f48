#include "workers/leads/history.h"

static struct text_list read_list(struct arena *arena, const json_t *array)
{
    struct text_list list = {ARENA_ARRAY(arena, const char *, json_array_size(array))};
    for (size_t i = 0; i < json_array_size(array); i++)
        if (json_is_string(json_array_get(array, i)))
            list.items[list.count++] = json_string_value(json_array_get(array, i));
    return list;
}

struct account_history account_history_read(struct arena *arena, const char *json)
{
    const json_t *stored = json ? json_parse(arena, bytes_of(json), &(struct error){0}) : NULL;
    struct account_history history = {
        .last_phone = json_get_text(stored, "lastPhone"),
        .name = json_get_text(stored, "name"),
        .email = json_get_text(stored, "email"),
        .sources = read_list(arena, json_object_get(stored, "sourceIds")),
        .tags = read_list(arena, json_object_get(stored, "tagNames")),
        .record_count = json_get_integer(stored, "recordCount"),
    };
    if (uuid_parse(json_get_text(stored, "connectionId"), &history.creator_connection_id))
        history.creator_record_id = json_get_text(stored, "recordId");
    return history;
}

static void write_text(struct buffer *out, const char *opening, const char *text)
{
    if (!text)
        return;
    buffer_add_text(out, opening);
    json_write_string(out, bytes_of(text));
}

static void write_list(struct buffer *out, const char *opening, struct text_list list)
{
    buffer_add_text(out, opening);
    for (size_t i = 0; i < list.count; i++)
        write_text(out, i ? "," : "", list.items[i]);
    buffer_add_text(out, "]");
}

/* By hand, since it is done for every lead, and a jansson tree costs several times as much. */
void account_history_write(struct buffer *out, const struct account_history *history)
{
    buffer_format(out, "{\"recordCount\":%lld", (long long)history->record_count);
    write_text(out, ",\"lastPhone\":", history->last_phone);
    write_text(out, ",\"name\":", history->name);
    write_text(out, ",\"email\":", history->email);
    write_list(out, ",\"sourceIds\":[", history->sources);
    write_list(out, ",\"tagNames\":[", history->tags);
    if (history->creator_record_id) {
        write_text(out, ",\"recordId\":", history->creator_record_id);
        write_text(out, ",\"connectionId\":", uuid_text(history->creator_connection_id).text);
    }
    buffer_add_text(out, "}");
}
