#include "common/base/json.h"

#include <float.h>
#include <stdlib.h>

#include "common/base/base64.h"
#include "common/base/json_quick.h"
#include "common/base/utf8.h"

static void release(void *value)
{
    json_decref(value);
}

json_t *json_keep(struct arena *arena, json_t *value)
{
    if (value)
        arena_defer(arena, release, value);
    return value;
}

json_t *json_read(struct bytes text, json_error_t *problem)
{
    json_t *value = json_quick_read(text.data, text.size);
    return value ? value
                 : json_loadb(text.size ? text.data : "", text.size, JSON_DECODE_ANY, problem);
}

json_t *json_parse(struct arena *arena, struct bytes text, struct error *error)
{
    json_error_t problem;
    json_t *value = json_read(text, &problem);
    if (!value) {
        /* What follows "near" quotes the input, which may be a secret. */
        const char *quote = strstr(problem.text, " near '");
        int size = quote ? (int)(quote - problem.text) : (int)strlen(problem.text);
        error_set(error, ERROR_INVALID, "not JSON: %.*s at line %d, column %d", size, problem.text,
                  problem.line, problem.column);
    }
    return json_keep(arena, value);
}

/* With as few digits as read back the same. jansson would turn 0.1 into 0.10000000000000001. */
static void write_real(struct buffer *out, double value)
{
    char text[32];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    buffer_format(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

static void write_members(struct buffer *out, const json_t *object)
{
    const char *key, *separator = "";
    json_t *member;
    json_object_foreach ((json_t *)object, key, member) {
        buffer_add_text(out, separator);
        json_write_string(out, bytes_of(key));
        buffer_add_text(out, ":");
        json_write(out, member);
        separator = ",";
    }
}

void json_write(struct buffer *out, const json_t *value)
{
    if (json_is_string(value)) {
        json_write_string(out, (struct bytes){json_string_value(value), json_string_length(value)});
    } else if (json_is_object(value)) {
        buffer_add_text(out, "{");
        write_members(out, value);
        buffer_add_text(out, "}");
    } else if (json_is_array(value)) {
        buffer_add_text(out, "[");
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_add_text(out, i ? "," : "");
            json_write(out, json_array_get(value, i));
        }
        buffer_add_text(out, "]");
    } else if (json_is_integer(value)) {
        buffer_format(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        write_real(out, json_real_value(value));
    } else if (json_is_boolean(value)) {
        buffer_add_text(out, json_is_true(value) ? "true" : "false");
    } else {
        buffer_add_text(out, "null");
    }
}

const char *json_text(struct arena *arena, const json_t *value)
{
    struct buffer *out = buffer_new(arena);
    json_write(out, value);
    return buffer_text(out);
}

/* How many bytes at the start of `text` a JSON string can hold as they are. */
static size_t plain_size(struct bytes text)
{
    size_t at = 0;
    while (at < text.size) {
        unsigned char byte = (unsigned char)text.data[at];
        size_t size = 1;
        if (byte >= 0x80)
            size = utf8_character_size((struct bytes){text.data + at, text.size - at});
        if (size == 0 || byte < ' ' || byte == '"' || byte == '\\')
            break;
        at += size;
    }
    return at;
}

void json_write_string(struct buffer *out, struct bytes text)
{
    static const char named_bytes[] = "\"\\\n\r\t", their_escapes[] = "\"\\nrt";
    buffer_add(out, "\"", 1);
    for (size_t at = 0; at < text.size; at++) {
        size_t plain = plain_size((struct bytes){text.data + at, text.size - at});
        buffer_add(out, text.data + at, plain);
        at += plain;
        if (at == text.size)
            break;
        unsigned char byte = (unsigned char)text.data[at];
        const char *named = byte ? strchr(named_bytes, byte) : NULL;
        if (named)
            buffer_format(out, "\\%c", their_escapes[named - named_bytes]);
        else if (byte > 0 && byte < ' ')
            buffer_format(out, "\\u%04x", byte);
        else
            buffer_add_text(out, UTF8_REPLACEMENT);
    }
    buffer_add(out, "\"", 1);
}

static bool has_clean_texts(json_t *value)
{
    const char *key;
    size_t index;
    json_t *member;
    json_object_foreach (value, key, member)
        if (!has_clean_texts(member))
            return false;
    json_array_foreach (value, index, member)
        if (!has_clean_texts(member))
            return false;
    return !json_is_string(value) ||
           utf8_is_clean((struct bytes){json_string_value(value), json_string_length(value)});
}

bool json_is_storable(json_t *value)
{
    return json_is_within_depth(value, JSON_DEEPEST_STORABLE) && has_clean_texts(value);
}

const char *json_get_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

int64_t json_get_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

bool json_is_within_depth(const json_t *value, int levels)
{
    if (levels < 0)
        return false;
    const char *key;
    size_t index;
    json_t *member;
    json_object_foreach ((json_t *)value, key, member)
        if (!json_is_within_depth(member, levels - 1))
            return false;
    json_array_foreach (value, index, member)
        if (!json_is_within_depth(member, levels - 1))
            return false;
    return true;
}

void json_set_body(struct arena *arena, json_t *object, struct bytes body)
{
    json_object_set_new(object, "body", json_string(utf8_clean(arena, body, SIZE_MAX)));
    json_object_set_new(object, "bodyBase64",
                        utf8_is_clean(body) ? json_null()
                                            : json_string(base64_encode(arena, body)));
}
