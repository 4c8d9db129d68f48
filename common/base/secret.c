#include "common/base/secret.h"

#include <openssl/evp.h>
#include <stdlib.h>

#include "common/base/crypto.h"
#include "common/settings.h"

enum {
    IV_SIZE = 16,
    TAG_SIZE = 16,
    TAG_AT = 2 * IV_SIZE + 1, /* where the parts begin in the sealed text */
    CIPHERTEXT_AT = TAG_AT + 2 * TAG_SIZE + 1,
};

struct envelope {
    uint8_t iv[IV_SIZE], tag[TAG_SIZE];
    uint8_t *ciphertext;
    size_t size;
};

/* The cipher reads the first 32 bytes of `key`; the settings allow no shorter one. */
static EVP_CIPHER_CTX *start_cipher(const char *key, const uint8_t *iv, bool sealing)
{
    EVP_CIPHER_CTX *cipher = must(EVP_CIPHER_CTX_new());
    if (!EVP_CipherInit_ex(cipher, EVP_aes_256_gcm(), NULL, NULL, NULL, sealing) ||
        !EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_SET_IVLEN, IV_SIZE, NULL) ||
        !EVP_CipherInit_ex(cipher, NULL, NULL, (const uint8_t *)key, iv, sealing))
        abort();
    return cipher;
}

char *secret_seal(struct arena *arena, const char *plain)
{
    struct envelope envelope = {.size = strlen(plain)};
    envelope.ciphertext = arena_allocate(arena, envelope.size + 1);
    crypto_random(envelope.iv, IV_SIZE);

    EVP_CIPHER_CTX *cipher = start_cipher(settings.encryption_key, envelope.iv, true);
    int written;
    if (!EVP_EncryptUpdate(cipher, envelope.ciphertext, &written, (const uint8_t *)plain,
                           (int)envelope.size) ||
        !EVP_EncryptFinal_ex(cipher, envelope.ciphertext + written, &written) ||
        !EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_GET_TAG, TAG_SIZE, envelope.tag))
        abort();
    EVP_CIPHER_CTX_free(cipher);

    return arena_format(arena, "%s:%s:%s", hex_encode(arena, envelope.iv, IV_SIZE),
                        hex_encode(arena, envelope.tag, TAG_SIZE),
                        hex_encode(arena, envelope.ciphertext, envelope.size));
}

static bool parse_envelope(struct arena *arena, const char *sealed, struct envelope *envelope)
{
    size_t size = strlen(sealed);
    if (size < CIPHERTEXT_AT || (size - CIPHERTEXT_AT) % 2 != 0 || sealed[TAG_AT - 1] != ':' ||
        sealed[CIPHERTEXT_AT - 1] != ':')
        return false;
    envelope->size = (size - CIPHERTEXT_AT) / 2;
    envelope->ciphertext = arena_allocate(arena, envelope->size + 1);
    return hex_decode(sealed, envelope->iv, IV_SIZE) &&
           hex_decode(sealed + TAG_AT, envelope->tag, TAG_SIZE) &&
           hex_decode(sealed + CIPHERTEXT_AT, envelope->ciphertext, envelope->size);
}

static char *open_with(struct arena *arena, struct envelope *envelope, const char *key)
{
    if (!key)
        return NULL;
    uint8_t *plain = arena_allocate(arena, envelope->size + 1);
    EVP_CIPHER_CTX *cipher = start_cipher(key, envelope->iv, false);
    int written;
    bool genuine =
        EVP_DecryptUpdate(cipher, plain, &written, envelope->ciphertext, (int)envelope->size) &&
        EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_GCM_SET_TAG, TAG_SIZE, envelope->tag) &&
        EVP_DecryptFinal_ex(cipher, plain + written, &written) > 0;
    EVP_CIPHER_CTX_free(cipher);
    return genuine ? (char *)plain : NULL;
}

bool secret_is_current(struct arena *arena, const char *sealed)
{
    struct envelope envelope;
    return parse_envelope(arena, sealed, &envelope) &&
           open_with(arena, &envelope, settings.encryption_key);
}

char *secret_open(struct arena *arena, const char *sealed)
{
    struct envelope envelope;
    if (!sealed || !parse_envelope(arena, sealed, &envelope))
        return NULL;
    char *plain = open_with(arena, &envelope, settings.encryption_key);
    return plain ? plain : open_with(arena, &envelope, settings.old_encryption_key);
}
