#include "common/rules/fold.h"

#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

struct bytes fold_trim(struct bytes text)
{
    const uint8_t *data = (const uint8_t *)text.data;
    int32_t start = 0, end = (int32_t)text.size;
    UChar32 character;
    for (int32_t at = start; at < end; start = at) {
        U8_NEXT(data, at, end, character);
        if (!u_isUWhiteSpace(character))
            break;
    }
    for (int32_t at = end; at > start; end = at) {
        U8_PREV(data, start, at, character);
        if (!u_isUWhiteSpace(character))
            break;
    }
    return (struct bytes){text.data + start, (size_t)(end - start)};
}

const char *fold_text(struct arena *arena, const char *text)
{
    UErrorCode status = U_ZERO_ERROR;
    int32_t size = (int32_t)strlen(text), count = 0;
    UChar *wide = ARENA_ARRAY(arena, UChar, (size_t)size + 1);
    u_strFromUTF8WithSub(wide, size + 1, &count, text, size, 0xFFFD, NULL, &status);

    /* Folding can lengthen a text, so it is measured first, which ICU reports as an overflow. */
    const UNormalizer2 *folding = unorm2_getNFKCCasefoldInstance(&status);
    UErrorCode measuring = status;
    int32_t room = unorm2_normalize(folding, wide, count, NULL, 0, &measuring) + 1;
    UChar *folded = ARENA_ARRAY(arena, UChar, (size_t)room);
    count = unorm2_normalize(folding, wide, count, folded, room, &status);

    char *narrow = arena_allocate(arena, (size_t)room * 3);
    u_strToUTF8(narrow, room * 3, NULL, folded, count, &status);
    struct bytes trimmed = fold_trim(bytes_of(U_SUCCESS(status) ? narrow : text));
    return arena_copy(arena, trimmed.data, trimmed.size);
}
