#include "common/rules/tolerant_json.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unicode/ucnv.h>

#include "common/base/crypto.h"
#include "common/base/utf8.h"

#define ESCAPE_SIZE ((size_t)6) /* of \uXXXX */

static struct bytes skip(struct bytes text, size_t size)
{
    return (struct bytes){text.data + size, text.size - size};
}

static bool begins_with(struct bytes text, const char *prefix, size_t size)
{
    return text.size >= size && memcmp(text.data, prefix, size) == 0;
}

/* NULL for UTF-8. JSON begins in ASCII, so where there is no mark the zeros give it away. */
static const char *detect_encoding(struct bytes text)
{
    const char *start = text.data;
    if (text.size < 4)
        return NULL;
    if (!start[0] && !start[1])
        return "UTF-32BE";
    if (!start[2] && !start[3])
        return "UTF-32LE";
    if (!start[0] || begins_with(text, "\xFE\xFF", 2))
        return "UTF-16BE";
    return !start[1] || begins_with(text, "\xFF\xFE", 2) ? "UTF-16LE" : NULL;
}

static struct bytes to_utf8(struct arena *arena, struct bytes text)
{
    const char *encoding = detect_encoding(text);
    if (encoding) {
        size_t room = text.size / 2 * 3 + 4;
        char *converted = arena_allocate(arena, room);
        UErrorCode status = U_ZERO_ERROR;
        int32_t size = ucnv_convert("UTF-8", encoding, converted, (int32_t)room, text.data,
                                    (int32_t)text.size, &status);
        if (U_SUCCESS(status))
            text = (struct bytes){converted, (size_t)size};
    }
    while (begins_with(text, UTF8_MARK, 3))
        text = skip(text, 3);
    return text;
}

/* The UTF-16 unit of the \uXXXX that `text` begins with, or -1. */
static int escaped_unit(struct bytes text)
{
    uint8_t unit[2];
    if (text.size < ESCAPE_SIZE || !begins_with(text, "\\u", 2) ||
        !hex_decode(text.data + 2, unit, sizeof unit))
        return -1;
    return unit[0] << 8 | unit[1];
}

/* Each of these copies what `text` begins with to `out`, mended, and returns how much it read. */

static size_t copy(struct buffer *out, struct bytes text, size_t size)
{
    buffer_add(out, text.data, size);
    return size;
}

static size_t mend_escape(struct buffer *out, struct bytes text)
{
    int unit = escaped_unit(text);
    if (unit < 0) {
        if (text.size > 1 && text.data[1] && strchr("\"\\/bfnrt", text.data[1]))
            return copy(out, text, 2);
        buffer_add_text(out, "\\\\");
        return 1;
    }
    if (U16_IS_LEAD(unit) && U16_IS_TRAIL(escaped_unit(skip(text, ESCAPE_SIZE))))
        return copy(out, text, 2 * ESCAPE_SIZE);
    if (U16_IS_SURROGATE(unit))
        buffer_add_text(out, UTF8_REPLACEMENT);
    else if (unit != 0)
        copy(out, text, ESCAPE_SIZE);
    return ESCAPE_SIZE;
}

static size_t mend_character(struct buffer *out, struct bytes text)
{
    unsigned char byte = (unsigned char)text.data[0];
    size_t size = utf8_character_size(text);
    if (byte == '\\')
        return mend_escape(out, text);
    if (size == 0)
        buffer_add_text(out, UTF8_REPLACEMENT);
    else if (byte >= ' ')
        return copy(out, text, size);
    else if (byte != 0)
        buffer_add(
            out,
            (char[]){'\\', 'u', '0', '0', (char)('0' + byte / 16), "0123456789abcdef"[byte % 16]},
            ESCAPE_SIZE);
    return 1;
}

static size_t mend_string(struct buffer *out, struct bytes text)
{
    size_t at = copy(out, text, 1);
    while (at < text.size && text.data[at] != '"')
        at += mend_character(out, skip(text, at));
    return at < text.size ? at + copy(out, skip(text, at), 1) : at;
}

static bool overflows(const char *number)
{
    char *end;
    if (strpbrk(number, ".eE"))
        return isinf(strtod(number, &end)) && !*end;
    errno = 0;
    (void)strtoll(number, &end, 10);
    return errno == ERANGE && !*end;
}

static size_t mend_number(struct buffer *out, struct bytes text)
{
    size_t size = 1, start = out->size;
    while (size < text.size && text.data[size] && strchr("0123456789+-.eE", text.data[size]))
        size++;
    copy(out, text, size);
    if (overflows(out->data + start)) {
        out->size = start;
        buffer_format(out, "\"%.*s\"", (int)size, text.data);
    }
    return size;
}

/* Returns about how many values there are. */
static size_t mend(struct buffer *out, struct bytes text)
{
    size_t values = 0;
    while (text.size > 0 && values <= TOLERANT_JSON_MOST_VALUES) {
        char next = text.data[0];
        values += next == ',' || next == '[' || next == '{';
        if (next == '"')
            text = skip(text, mend_string(out, text));
        else if (next == '-' || (next >= '0' && next <= '9'))
            text = skip(text, mend_number(out, text));
        else
            text = skip(text, next ? copy(out, text, 1) : 1);
    }
    return values;
}

json_t *tolerant_json_read_noting(struct bytes text, bool *was_sound, struct error *error)
{
    /* Most bodies are small and sound. Large ones are counted first, as values cost memory. */
    json_t *value = NULL;
    if (text.size > 0 && text.size <= TOLERANT_JSON_MOST_VALUES)
        value = json_read(text, NULL);
    *was_sound = value != NULL;
    if (value)
        return value;

    struct arena scratch = {0};
    struct buffer *mended = buffer_new(&scratch);
    if (mend(mended, to_utf8(&scratch, text)) > TOLERANT_JSON_MOST_VALUES)
        error_set(error, ERROR_INVALID, "the body has more than %d values",
                  TOLERANT_JSON_MOST_VALUES);
    else if (mended->size == 0)
        error_set(error, ERROR_INVALID, "the body is empty");
    else
        value = json_incref(json_parse(&scratch, buffer_bytes(mended), error));
    *was_sound = value && mended->size == text.size && !memcmp(mended->data, text.data, text.size);
    arena_release(&scratch);
    return value;
}

json_t *tolerant_json_read(struct bytes text, struct error *error)
{
    bool was_sound;
    return tolerant_json_read_noting(text, &was_sound, error);
}
