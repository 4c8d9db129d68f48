#include "ingress/api/wire.h"

#include "common/base/utf8.h"
#include "common/net/percent.h"

static const struct buffer *mark_invalid_bytes(struct arena *arena, struct bytes text)
{
    struct buffer *marked = buffer_new(arena);
    for (size_t at = 0; at < text.size;) {
        size_t size = utf8_character_size((struct bytes){text.data + at, text.size - at});
        if (size == 0 || text.data[at] == '\0')
            buffer_add_text(marked, "\\u0000");
        else
            buffer_add(marked, text.data + at, size);
        at += MAX(size, 1);
    }
    return marked;
}

json_t *api_parse_body(struct arena *arena, struct bytes body, struct error *error)
{
    const char *text = buffer_text(mark_invalid_bytes(arena, utf8_without_mark(body)));
    if (!text[strspn(text, " \t\r\n")])
        text = "{}";

    json_error_t problem;
    json_t *value = json_keep(arena, json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, &problem));
    if (json_is_object(value))
        return value;
    if (value) {
        error_set(error, ERROR_INVALID, "the body must be a JSON object");
        return NULL;
    }
    /* What follows "near" quotes the input, which may be a secret. */
    char *quote = strstr(problem.text, " near '");
    if (quote)
        *quote = '\0';
    error_set(error, ERROR_INVALID, "the body is not JSON: %s at line %d, column %d", problem.text,
              problem.line, problem.column);
    return NULL;
}

static bool add_query_field(struct arena *arena, json_t *fields, char *pair, struct error *error)
{
    const char *encoded_name = strsep(&pair, "=");
    const char *name = percent_decode(arena, bytes_of(encoded_name));
    if (!name || !utf8_is_clean(bytes_of(name)))
        return fail(error, ERROR_INVALID, "%.100s is not a known field", encoded_name);
    const char *value = percent_decode(arena, bytes_of(pair ? pair : ""));
    if (!value || !utf8_is_clean(bytes_of(value)))
        return fail(error, ERROR_INVALID, "%.100s must be percent-encoded UTF-8 with no NUL", name);
    if (json_object_get(fields, name))
        return fail(error, ERROR_INVALID, "%.100s must be given only once", name);
    json_object_set_new(fields, name, json_string(value));
    return true;
}

json_t *api_parse_query(struct arena *arena, const char *query, struct error *error)
{
    char *rest = arena_text(arena, query);
    for (char *plus = rest; (plus = strchr(plus, '+'));)
        *plus = ' ';
    json_t *fields = json_keep(arena, json_object());
    for (char *pair; (pair = strsep(&rest, "&"));)
        if (*pair && !add_query_field(arena, fields, pair, error))
            return NULL;
    return fields;
}

json_t *api_parse_row(struct arena *arena, const char *text)
{
    if (!text)
        return NULL;
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
    if (!value)
        value = json_loads(text, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
    return json_keep(arena, value);
}
