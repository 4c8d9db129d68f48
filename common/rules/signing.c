#include "common/rules/signing.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <pthread.h>
#include <stdlib.h>

#include "common/base/base64.h"
#include "common/base/crypto.h"

#define STANDARD_PREFIX "whsec_"

static EVP_MAC_CTX *blanks[SIGNING_SHA1 + 1];

/* Looking an algorithm up costs more than signing a webhook, so each use copies a blank. */
static void make_blanks(void)
{
    static char *const names[] = {[SIGNING_SHA256] = "SHA256", [SIGNING_SHA1] = "SHA1"};
    EVP_MAC *hmac = must(EVP_MAC_fetch(NULL, "HMAC", NULL));
    for (size_t hash = 0; hash < COUNT_OF(blanks); hash++) {
        const OSSL_PARAM parameters[] = {
            OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, names[hash], 0),
            OSSL_PARAM_END,
        };
        blanks[hash] = must(EVP_MAC_CTX_new(hmac));
        if (!EVP_MAC_init(blanks[hash], (const uint8_t *)"", 0, parameters))
            abort();
    }
    EVP_MAC_free(hmac);
}

struct bytes signing_hmac(struct arena *arena, enum signing_hash hash, struct bytes key,
                          const struct bytes *parts, size_t count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_blanks);

    EVP_MAC_CTX *context = must(EVP_MAC_CTX_dup(blanks[hash]));
    bool worked = EVP_MAC_init(context, (const uint8_t *)key.data, key.size, NULL);
    for (size_t i = 0; worked && i < count; i++)
        worked = EVP_MAC_update(context, (const uint8_t *)parts[i].data, parts[i].size);

    uint8_t *mac = arena_allocate(arena, EVP_MAX_MD_SIZE);
    size_t size = 0;
    if (!worked || !EVP_MAC_final(context, mac, &size, EVP_MAX_MD_SIZE))
        abort();
    EVP_MAC_CTX_free(context);
    return (struct bytes){(const char *)mac, size};
}

char *signing_standard_secret(struct arena *arena)
{
    char key[32];
    crypto_random(key, sizeof key);
    return arena_format(arena, STANDARD_PREFIX "%s",
                        base64_encode(arena, (struct bytes){key, sizeof key}));
}

bool signing_standard_key(struct arena *arena, const char *secret, struct bytes *key)
{
    if (text_starts_with(secret, STANDARD_PREFIX))
        secret += strlen(STANDARD_PREFIX);
    return base64_decode(arena, bytes_of(secret), key) && key->size > 0;
}

char *signing_standard_signature(struct arena *arena, struct bytes key, const char *id,
                                 const char *timestamp, struct bytes body)
{
    const struct bytes dot = bytes_of(".");
    const struct bytes parts[] = {bytes_of(id), dot, bytes_of(timestamp), dot, body};
    struct bytes mac = signing_hmac(arena, SIGNING_SHA256, key, parts, COUNT_OF(parts));
    return arena_format(arena, "v1,%s", base64_encode(arena, mac));
}
