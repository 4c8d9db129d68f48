#include "common/base/crypto.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <openssl/sha.h>
#include <pthread.h>
#include <stdlib.h>

static EVP_MD *sha256;

/* Fetching the algorithm costs more than hashing a webhook, so it is done once. */
static void fetch_sha256(void)
{
    sha256 = must(EVP_MD_fetch(NULL, "SHA256", NULL));
}

struct digest crypto_sha256(struct bytes data)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fetch_sha256);
    struct digest digest;
    if (!EVP_Digest(data.data, data.size, digest.bytes, NULL, sha256, NULL))
        abort();
    return digest;
}

char *crypto_sha1_hex(struct arena *arena, struct bytes data)
{
    unsigned char digest[SHA_DIGEST_LENGTH];
    SHA1((const unsigned char *)data.data, data.size, digest);
    return hex_encode(arena, digest, sizeof digest);
}

bool crypto_equal(struct bytes a, struct bytes b)
{
    struct digest of_a = crypto_sha256(a), of_b = crypto_sha256(b);
    return CRYPTO_memcmp(&of_a, &of_b, sizeof of_a) == 0;
}

void crypto_random(void *out, size_t size)
{
    if (RAND_bytes(out, (int)size) != 1)
        abort();
}

char *crypto_random_hex(struct arena *arena, size_t size)
{
    void *random = arena_allocate(arena, size);
    crypto_random(random, size);
    return hex_encode(arena, random, size);
}

char *hex_encode(struct arena *arena, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    char *digits = arena_allocate(arena, 2 * size + 1);
    for (size_t i = 0; i < size; i++) {
        digits[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
        digits[2 * i + 1] = "0123456789abcdef"[bytes[i] & 15];
    }
    return digits;
}

bool hex_decode(const char *digits, void *out, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        int high = OPENSSL_hexchar2int((unsigned char)digits[2 * i]);
        int low = high < 0 ? -1 : OPENSSL_hexchar2int((unsigned char)digits[2 * i + 1]);
        if (low < 0)
            return false;
        ((uint8_t *)out)[i] = (uint8_t)(high << 4 | low);
    }
    return true;
}
