#include "common/base/base64.h"

#include <ctype.h>
#include <openssl/evp.h>

char *base64_encode(struct arena *arena, struct bytes data)
{
    char *text = arena_allocate(arena, (data.size + 2) / 3 * 4 + 1);
    EVP_EncodeBlock((uint8_t *)text, (const uint8_t *)data.data, (int)data.size);
    return text;
}

bool base64_decode(struct arena *arena, struct bytes text, struct bytes *data)
{
    size_t digits = text.size;
    while (text.size % 4 == 0 && digits && text.size - digits < 2 && text.data[digits - 1] == '=')
        digits--;
    if (digits % 4 == 1)
        return false;

    /* OpenSSL wants whole groups, takes '=' anywhere and counts the padding as data. */
    size_t padded_size = (digits + 3) / 4 * 4;
    uint8_t *padded = memset(arena_allocate(arena, padded_size + 1), '=', padded_size);
    for (size_t i = 0; i < digits; i++) {
        padded[i] = (uint8_t)text.data[i];
        if (!isalnum(padded[i]) && padded[i] != '+' && padded[i] != '/')
            return false;
    }
    uint8_t *decoded = arena_allocate(arena, padded_size + 1);
    *data = (struct bytes){(const char *)decoded, digits * 3 / 4};
    return EVP_DecodeBlock(decoded, padded, (int)padded_size) >= 0;
}
