#include "common/base/utf8.h"

#include <unicode/utf8.h>

size_t utf8_character_size(struct bytes text)
{
    int32_t size = 0;
    UChar32 character;
    U8_NEXT((const uint8_t *)text.data, size, (int32_t)MIN(text.size, U8_MAX_LENGTH), character);
    return character < 0 ? 0 : (size_t)size;
}

bool utf8_is_clean(struct bytes text)
{
    for (size_t at = 0, size; at < text.size; at += size) {
        size = utf8_character_size((struct bytes){text.data + at, text.size - at});
        if (size == 0 || text.data[at] == '\0')
            return false;
    }
    return true;
}

size_t utf8_length(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

char *utf8_clean(struct arena *arena, struct bytes text, size_t most)
{
    if (text.size <= most && utf8_is_clean(text))
        return arena_copy(arena, text.data, text.size);

    most = MIN(most, text.size * strlen(UTF8_REPLACEMENT));
    char *clean = arena_allocate(arena, most + 1);
    for (size_t at = 0, used = 0; at < text.size;) {
        size_t size = utf8_character_size((struct bytes){text.data + at, text.size - at});
        struct bytes next =
            size ? (struct bytes){text.data + at, size} : bytes_of(UTF8_REPLACEMENT);
        at += MAX(size, 1);
        if (next.data[0] == '\0')
            continue;
        if (used + next.size > most)
            break;
        memcpy(clean + used, next.data, next.size);
        used += next.size;
    }
    return clean;
}

struct bytes utf8_without_mark(struct bytes text)
{
    bool marked = text.size >= 3 && memcmp(text.data, UTF8_MARK, 3) == 0;
    return marked ? (struct bytes){text.data + 3, text.size - 3} : text;
}
