#include "common/net/percent.h"

#include <ctype.h>

#include "common/base/crypto.h"

char *percent_decode(struct arena *arena, struct bytes text)
{
    char *decoded = arena_allocate(arena, text.size + 1), *end = decoded;
    for (size_t at = 0; at < text.size; at++, end++) {
        *end = text.data[at];
        if (*end == '%') {
            if (text.size - at < 3 || !hex_decode(text.data + at + 1, end, 1))
                return NULL;
            at += 2;
        }
        if (*end == '\0')
            return NULL;
    }
    return decoded;
}

char *percent_encode(struct arena *arena, const char *text)
{
    char *encoded = arena_allocate(arena, 3 * strlen(text) + 1), *end = encoded;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (isalnum(*at) || strchr("-._~", *at)) {
            *end++ = (char)*at;
            continue;
        }
        *end++ = '%';
        *end++ = "0123456789ABCDEF"[*at >> 4];
        *end++ = "0123456789ABCDEF"[*at & 15];
    }
    return encoded;
}
