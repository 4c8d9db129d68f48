#include "common/base/json.h"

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

json_t *json_parse(struct arena *arena, struct bytes text, struct error *error)
{
    json_error_t problem;
    json_t *value = json_loadb(text.size ? text.data : "", text.size, JSON_DECODE_ANY, &problem);
    if (!value) {
        /* What follows "near" quotes the input, which may be a secret. */
        const char *quote = strstr(problem.text, " near '");
        int size = quote ? (int)(quote - problem.text) : (int)strlen(problem.text);
        error_set(error, ERROR_INVALID, "not JSON: %.*s at line %d, column %d", size, problem.text,
                  problem.line, problem.column);
    }
    return json_keep(arena, value);
}

static int add_to_buffer(const char *data, size_t size, void *buffer)
{
    buffer_add(buffer, data, size);
    return 0;
}

void json_write(struct buffer *out, const json_t *value)
{
    json_dump_callback(value, add_to_buffer, out, JSON_COMPACT | JSON_ENCODE_ANY);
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
    buffer_add(out, "\"", 1);
    for (size_t at = 0; at < text.size; at++) {
        size_t plain = plain_size((struct bytes){text.data + at, text.size - at});
        buffer_add(out, text.data + at, plain);
        at += plain;
        if (at == text.size)
            break;
        unsigned char byte = (unsigned char)text.data[at];
        if (byte == '"' || byte == '\\')
            buffer_format(out, "\\%c", byte);
        else if (byte > 0 && byte < ' ')
            buffer_format(out, "\\u%04x", byte);
        else
            buffer_add_text(out, UTF8_REPLACEMENT);
    }
    buffer_add(out, "\"", 1);
}

const char *json_get_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

int64_t json_get_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}
