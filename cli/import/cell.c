#include "cli/import/cell.h"

#include <ctype.h>
#include <strings.h>
#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

#include "common/base/buffer.h"
#include "common/rules/fold.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
    MOST_QUOTED_CHARACTERS = 60
};

static bool is_ascii(struct bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        if ((unsigned char)text.data[i] >= 0x80)
            return false;
    return true;
}

/* Windows-1258 and macOS write most Vietnamese tones as characters of their own. */
static const char *compose(struct arena *arena, struct bytes text)
{
    /* NFC makes at most three units of one, and UTF-8 three bytes of each. */
    int32_t size = (int32_t)text.size, count = 0;
    UChar *wide = ARENA_ARRAY(arena, UChar, 4 * text.size), *composed = wide + size;
    UErrorCode status = U_ZERO_ERROR;
    u_strFromUTF8(wide, size, &count, text.data, size, &status);
    const UNormalizer2 *composing = unorm2_getNFCInstance(&status);
    count = unorm2_normalize(composing, wide, count, composed, 3 * size, &status);
    char *narrow = arena_allocate(arena, 3 * (size_t)count + 1);
    u_strToUTF8(narrow, 3 * count + 1, NULL, composed, count, &status);
    return U_SUCCESS(status) ? narrow : arena_copy(arena, text.data, text.size);
}

const char *cell_tidy(struct arena *arena, struct bytes text)
{
    text = fold_trim(text);
    if (text.size >= 3 && memcmp(text.data, "=\"", 2) == 0 &&
        memchr(text.data + 2, '"', text.size - 2) == text.data + text.size - 1)
        text = fold_trim((struct bytes){text.data + 2, text.size - 3});
    if (text.size == 0)
        return NULL;
    return is_ascii(text) ? arena_copy(arena, text.data, text.size) : compose(arena, text);
}

const char *cell_key(struct arena *arena, const char *text)
{
    char *key = arena_text(arena, is_ascii(bytes_of(text)) ? text : fold_text(arena, text));
    char *end = key;
    for (const char *at = key; *at; at++)
        if ((unsigned char)*at >= 0x80 || isalnum((unsigned char)*at))
            *end++ = (char)tolower((unsigned char)*at);
    *end = '\0';
    return key;
}

const char *cell_choice(struct arena *arena, const char *text, const char *const *choices)
{
    const char *key = cell_key(arena, text);
    for (; *choices; choices++)
        if (text_equal(key, cell_key(arena, *choices)))
            return *choices;
    return NULL;
}

static bool is_among(const char *text, const char *const *words)
{
    for (; *words; words++)
        if (strcasecmp(text, *words) == 0)
            return true;
    return false;
}

bool cell_boolean(struct arena *arena, const char *text, bool *value)
{
    if (!is_ascii(bytes_of(text)))
        text = fold_text(arena, text);
    *value = is_among(text, WORDS("true", "t", "yes", "y", "1", "1.0", "có", "co", "đúng", "wahr",
                                  "vrai", "verdadero"));
    return *value || is_among(text, WORDS("false", "f", "no", "n", "0", "0.0", "không", "khong",
                                          "sai", "falsch", "faux", "falso"));
}

bool cell_is_null(const char *text)
{
    return is_among(text, WORDS("null", "\\N", "n/a", "#n/a", "na", "nan", "nat", "none", "-"));
}

bool cell_is_null_mark(const char *text)
{
    return text_equal(text, "NULL") || text_equal(text, "\\N") || text_equal(text, "#N/A");
}

const char *cell_quote(struct arena *arena, const char *text)
{
    struct buffer *quoted = buffer_new(arena);
    int32_t at = 0;
    for (int count = 0; text[at] && count < MOST_QUOTED_CHARACTERS; count++) {
        int32_t start = at;
        UChar32 character;
        U8_NEXT_OR_FFFD((const uint8_t *)text, at, -1, character);
        if (u_iscntrl(character))
            buffer_format(quoted, "\\u%04x", (unsigned)character);
        else
            buffer_add(quoted, text + start, (size_t)(at - start));
    }
    return arena_format(arena, "\"%s%s\"", buffer_text(quoted), text[at] ? "…" : "");
}
