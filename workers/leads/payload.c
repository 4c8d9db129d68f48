#include "workers/leads/payload.h"

#include <stdlib.h>
#include <strings.h>

#include "common/base/utf8.h"
#include "common/rules/fold.h"
#include "common/rules/timestamp.h"
#include "common/rules/tolerant_json.h"

bool text_list_has(struct text_list list, const char *text)
{
    for (size_t i = 0; i < list.count; i++)
        if (text_equal(list.items[i], text))
            return true;
    return false;
}

/* NULL if the field is absent or null. */
static const json_t *field(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    return json_is_null(value) ? NULL : value;
}

/* A string or a number as text of at most `most` bytes. NULL for anything else, or nothing. */
static const char *read_text(struct arena *arena, const json_t *value, size_t most)
{
    if (json_is_integer(value))
        return arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (json_is_real(value))
        return arena_format(arena, "%.17g", json_real_value(value));
    if (!json_is_string(value))
        return NULL;
    struct bytes text =
        fold_trim((struct bytes){json_string_value(value), json_string_length(value)});
    if (text.size > most)
        text = fold_trim(bytes_of(utf8_clean(arena, text, most)));
    return text.size ? arena_copy(arena, text.data, text.size) : NULL;
}

/* Of an object, it takes `member`. */
static const char *read_item(struct arena *arena, const json_t *item, const char *member)
{
    return read_text(arena, json_is_object(item) ? field(item, member) : item, LEAD_FIELD_SIZE);
}

/* Adds one item or an array of them, up to `most` in all. */
static void read_list(struct arena *arena, const json_t *value, const char *member, size_t most,
                      struct text_list *list)
{
    if (!value)
        return;
    size_t count = json_is_array(value) ? MIN(json_array_size(value), most) : 1;
    const char **items = ARENA_ARRAY(arena, const char *, list->count + count);
    for (size_t i = 0; i < list->count; i++)
        items[i] = list->items[i];
    list->items = items;
    for (size_t i = 0; i < count && list->count < most; i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        const char *text = read_item(arena, item, member);
        if (text && !text_list_has(*list, text))
            items[list->count++] = text;
    }
}

static const char *read_phone(struct arena *arena, const json_t *value)
{
    if (!json_is_array(value))
        return read_text(arena, value, LEAD_TEXT_SIZE);
    struct text_list phones = {0};
    read_list(arena, value, "phone_number", LEAD_TEXT_SIZE / LEAD_FIELD_SIZE, &phones);
    const char *joined = NULL;
    for (size_t i = 0; i < phones.count; i++)
        joined = joined ? arena_format(arena, "%s / %s", joined, phones.items[i]) : phones.items[i];
    return joined;
}

static bool names_every_tag(struct arena *arena, const json_t *tags)
{
    for (size_t i = 0; i < json_array_size(tags); i++) {
        const json_t *tag = json_array_get(tags, i);
        if (json_is_object(tag) && !read_item(arena, tag, "text"))
            return false;
    }
    return json_is_array(tags) || read_item(arena, tags, "text");
}

static void read_tags(struct arena *arena, const json_t *record, struct lead_payload *payload)
{
    const json_t *names = field(record, "tag_names"), *objects = field(record, "pancake_tags_obj");
    read_list(arena, names, "text", LEAD_MOST_TAGS, &payload->tags);
    read_list(arena, objects, "text", LEAD_MOST_TAGS, &payload->tags);
    /* Ids alone do not say which tags there are, unless there are none. */
    const json_t *ids = field(record, "pancake_tags");
    bool are_named = names_every_tag(arena, names) || names_every_tag(arena, objects);
    payload->has_tags = json_array_size(ids) > 0 ? are_named && payload->tags.count > 0
                                                 : are_named || json_is_array(ids);
}

static bool read_time(struct arena *arena, const json_t *value, struct lead_payload *payload)
{
    if (json_is_number(value))
        return timestamp_from_epoch(json_number_value(value), &payload->modified_us);
    const char *text = read_text(arena, value, SIZE_MAX);
    if (!text)
        return !value || json_is_string(value);
    char *end;
    if (!text[strspn(text, "0123456789.")])
        return timestamp_from_epoch(strtod(text, &end), &payload->modified_us) && !*end;
    payload->modified_text = text;
    return timestamp_parse(text, "UTC", &payload->modified_us);
}

static bool says(const json_t *object, const char *name, const char *beginning)
{
    const char *text = json_get_text(object, name);
    return text && strncasecmp(text, beginning, strlen(beginning)) == 0;
}

static bool is_ignored(const json_t *object)
{
    return says(object, "table_id", "account") || says(object, "table_id", "contact") ||
           says(object, "event_type", "delete");
}

static bool is_test(const json_t *object)
{
    return json_is_true(field(object, "is_test")) || says(object, "is_test", "true");
}

static bool has_id(const json_t *object)
{
    return field(object, "record_id") || field(object, "id");
}

/* A wrapper may have an id of its own, and a bare record may have a custom field called "data". */
static const json_t *unwrap(const json_t *body)
{
    const json_t *data = field(body, "data");
    bool is_wrapper = !has_id(body) || field(body, "event") || field(body, "action");
    return is_wrapper && has_id(data) ? data : body;
}

static bool read_body(struct arena *arena, const json_t *body, struct lead_payload *payload,
                      struct error *error)
{
    if (!json_is_object(body))
        return fail(error, ERROR_INVALID, "the body is not a JSON object");
    const json_t *record = unwrap(body);
    const char *id = read_text(arena, field(record, "record_id"), SIZE_MAX);
    if (!id)
        id = read_text(arena, field(record, "id"), SIZE_MAX);
    if (!id)
        return fail(error, ERROR_INVALID,
                    "the record has no id: id or record_id must be text or a number");
    if (strlen(id) > LEAD_RECORD_ID_SIZE)
        return fail(error, ERROR_INVALID, "the record's id is longer than %d bytes",
                    LEAD_RECORD_ID_SIZE);
    payload->record_id = id;
    payload->is_test = is_test(record) || is_test(body);
    if (!read_time(arena, field(record, "modified_on"), payload)) {
        payload->modified_us = 0;
        payload->modified_text = NULL;
        return fail(error, ERROR_INVALID, "modified_on is not a time such as 2026-05-15T02:30:00Z");
    }
    payload->is_ignored = is_ignored(record);
    if (record != body)
        payload->is_ignored |= is_ignored(body) || says(body, "event", "account") ||
                               says(body, "event", "contact") || says(body, "action", "delete");
    if (payload->is_ignored)
        return true;

    payload->name = read_text(arena, field(record, "name"), LEAD_FIELD_SIZE);
    payload->raw_phone = read_phone(arena, field(record, "phone_number"));
    payload->email = read_text(arena, field(record, "email"), LEAD_FIELD_SIZE);
    payload->address = read_text(arena, field(record, "full_address"), LEAD_TEXT_SIZE);
    payload->note = read_text(arena, field(record, "note"), LEAD_TEXT_SIZE);
    read_list(arena, field(record, "source_id"), "id", LEAD_MOST_SOURCES, &payload->sources);
    read_list(arena, field(record, "source"), "id", LEAD_MOST_SOURCES, &payload->sources);
    read_tags(arena, record, payload);
    return true;
}

bool lead_payload_parse(struct arena *arena, struct bytes body, struct lead_payload *payload,
                        struct error *error)
{
    *payload = (struct lead_payload){0};
    json_t *document = tolerant_json_read(body, error);
    bool is_read = document && read_body(arena, document, payload, error);
    json_decref(document);
    return is_read;
}
