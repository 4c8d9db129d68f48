#include "workers/http/quote.h"

#include <stdio.h>
#include <strings.h>
#include <unicode/utf16.h>
#include <unicode/utf8.h>

#include "common/base/buffer.h"
#include "common/base/utf8.h"

/* Each of these returns the end of what it finds at the start of `text`, or NULL. */

static const char *match_hex(const char *text, char mark, int digits, int value)
{
    char wanted[16];
    size_t size = (size_t)snprintf(wanted, sizeof wanted, "%c%0*x", mark, digits, (unsigned)value);
    return text && strncasecmp(text, wanted, size) == 0 ? text + size : NULL;
}

static const char *match_percents(const char *text, struct bytes character)
{
    for (size_t i = 0; i < character.size; i++)
        text = match_hex(text, '%', 2, (unsigned char)character.data[i]);
    return text;
}

/* What follows the backslash in JSON. */
static const char *match_escape(const char *text, struct bytes character)
{
    static const char named[] = "\b\f\n\r\t", names[] = "bfnrt";
    const char *found = strchr(named, character.data[0]);
    if (found && *text == names[found - named])
        return text + 1;
    UChar32 code;
    U8_GET_OR_FFFD((const uint8_t *)character.data, 0, 0, (int32_t)character.size, code);
    if (U_IS_BMP(code))
        return match_hex(text, 'u', 4, code);
    text = match_hex(text, 'u', 4, U16_LEAD(code));
    return text ? match_hex(text + strspn(text, "\\"), 'u', 4, U16_TRAIL(code)) : NULL;
}

/* Each round of escaping adds backslashes, so they count for nothing on either side. */
static const char *match_character(const char *text, struct bytes character)
{
    text += strspn(text, "\\");
    const char *end = match_percents(text, character);
    end = end ? end : match_escape(text, character);
    if (end || character.data[0] == '\\')
        return end ? end : text;
    bool is_there = strncmp(text, character.data, character.size) == 0 ||
                    (character.data[0] == ' ' && *text == '+');
    return is_there ? text + character.size : NULL;
}

static const char *match_secret(const char *text, const char *secret)
{
    if (text_starts_with(text, secret))
        return text + strlen(secret);
    for (struct bytes rest = bytes_of(secret); text && rest.size > 0;) {
        size_t size = MAX(utf8_character_size(rest), 1);
        text = match_character(text, (struct bytes){rest.data, size});
        rest = (struct bytes){rest.data + size, rest.size - size};
    }
    return text;
}

const char *quote_without_secrets(struct arena *arena, const char *text, const char *const *secrets,
                                  size_t most)
{
    struct buffer *quote = buffer_new(arena);
    while (*text && quote->size < most + U8_MAX_LENGTH) {
        const char *end = text;
        for (const char *const *secret = secrets; *secret; secret++) {
            const char *found = match_secret(text, *secret);
            end = found && found > end ? found : end;
        }
        if (end == text)
            buffer_add(quote, end++, 1);
        else
            buffer_add_text(quote, "***");
        text = end;
    }
    return utf8_clean(arena, bytes_of(buffer_text(quote)), most);
}
