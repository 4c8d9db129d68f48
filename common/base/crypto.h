/* Randomness, hashing and hexadecimal, over OpenSSL. */
#pragma once

#include "common/base/arena.h"

struct digest {
    uint8_t bytes[32];
};

struct digest crypto_sha256(struct bytes data);

/* In hexadecimal, as Redis names a script. It is no protection against anyone. */
char *crypto_sha1_hex(struct arena *arena, struct bytes data);

/* Compares secrets in a time that depends on neither's contents. */
bool crypto_equal(struct bytes a, struct bytes b);

void crypto_random(void *out, size_t size);

/* `size` random bytes in hexadecimal. */
char *crypto_random_hex(struct arena *arena, size_t size);

/* Lower-case hexadecimal. */
char *hex_encode(struct arena *arena, const void *data, size_t size);

/* Decodes exactly 2 * `size` digits of either case. */
MUST_CHECK bool hex_decode(const char *digits, void *out, size_t size);
