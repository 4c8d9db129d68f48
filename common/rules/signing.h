/* Signatures of webhooks, both those that arrive and those that are sent. */
#pragma once

#include "common/base/arena.h"

enum signing_hash {
    SIGNING_SHA256,
    SIGNING_SHA1,
};

/* The HMAC of `parts`, joined with nothing between them, as raw bytes. */
struct bytes signing_hmac(struct arena *arena, enum signing_hash hash, struct bytes key,
                          const struct bytes *parts, size_t count);

/* A new Standard Webhooks secret: "whsec_", then 32 random bytes in base64. */
char *signing_standard_secret(struct arena *arena);

/* The key inside such a secret, whose prefix is optional. False if it is empty or not base64. */
MUST_CHECK bool signing_standard_key(struct arena *arena, const char *secret, struct bytes *key);

/* One entry of a webhook-signature header, "v1,...". `timestamp` is as its own header spells it. */
char *signing_standard_signature(struct arena *arena, struct bytes key, const char *id,
                                 const char *timestamp, struct bytes body);
