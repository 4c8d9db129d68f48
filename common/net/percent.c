#include "common/net/percent.h"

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
