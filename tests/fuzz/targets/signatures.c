/* Lines: a secret, a signature header, a time header, an id header. The rest is the body. */
#include <strings.h>

#include "common/base/base64.h"
#include "common/base/crypto.h"
#include "common/base/secret.h"
#include "common/rules/scheme.h"
#include "common/rules/tolerant_json.h"
#include "common/settings.h"
#include "tests/fuzz/fuzz.h"

#define NOW "1780000000"
#define NOW_US INT64_C(1780000000000000)

struct headers {
    const struct scheme *scheme;
    const char *signature, *time, *id;
};

static const char *find_header(const void *request, const char *name)
{
    const struct headers *headers = request;
    if (text_equal(name, headers->scheme->header))
        return headers->signature;
    return text_equal(name, headers->scheme->time_header) ? headers->time : headers->id;
}

static const char *verify(struct arena *arena, const char *secret, struct headers headers,
                          struct bytes body)
{
    struct signed_message message = {find_header, &headers, "https://example.com/hook", body};
    return scheme_verify(arena, headers.scheme, secret, &message, NOW_US);
}

/* A true signature counts whatever stands beside it, and only for its own body. */
static void check_signing(struct arena *arena, const char *secret, struct headers headers,
                          struct bytes body)
{
    struct bytes key;
    if (!signing_standard_key(arena, secret, &key))
        return;
    headers.scheme = scheme_find("standard");
    headers.time = NOW;
    headers.signature = arena_format(arena, "%s %s", headers.signature,
                                     signing_standard_signature(arena, key, headers.id, NOW, body));
    HOLDS(!verify(arena, secret, headers, body));
    struct bytes longer = {arena_copy(arena, body.data, body.size), body.size + 1};
    HOLDS(verify(arena, secret, headers, longer));
}

static void check_encodings(struct arena *arena, const char *text, struct bytes data)
{
    struct bytes decoded;
    HOLDS(base64_decode(arena, bytes_of(base64_encode(arena, data)), &decoded));
    HOLDS(crypto_equal(decoded, data));
    if (base64_decode(arena, bytes_of(text), &decoded))
        HOLDS(strncmp(base64_encode(arena, decoded), text, decoded.size * 4 / 3) == 0);

    uint8_t word[4];
    if (hex_decode(text, word, sizeof word))
        HOLDS(strncasecmp(hex_encode(arena, word, sizeof word), text, 2 * sizeof word) == 0);

    settings.encryption_key = "a key that no seed was sealed by";
    HOLDS(!secret_open(arena, text));
    HOLDS(text_equal(secret_open(arena, secret_seal(arena, text)), text));
}

FUZZ_TARGET(signatures)
{
    const char *secret = fuzz_take_line(arena, &input);
    struct headers headers = {.signature = fuzz_take_line(arena, &input)};
    headers.time = fuzz_take_line(arena, &input);
    headers.id = fuzz_take_line(arena, &input);
    json_t *body = json_keep(arena, tolerant_json_read(input, &(struct error){0}));

    for (const char *const *name = scheme_names(arena); *name; name++) {
        const struct scheme *scheme = headers.scheme = scheme_find(*name);
        /* No seed is truly signed, so whatever passes is a forgery. */
        const char *refusal = verify(arena, secret, headers, input);
        HOLDS(refusal && fuzz_is_text(refusal, 100));

        json_t *stored = json_keep(arena, json_object());
        if (scheme->id_header)
            json_object_set_new(stored, scheme->id_header, json_string_nocheck(headers.id));
        HOLDS(fuzz_is_text(scheme_sender_id(arena, scheme, stored, body), 255));
    }
    check_signing(arena, secret, headers, input);
    check_encodings(arena, secret, input);
}
