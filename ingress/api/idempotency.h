/*
 * Idempotency-Key, for a route that is `idempotent`. The key is claimed and its answer stored in
 * the call's own transaction, so a call that fails leaves the key free, and a retry that arrives
 * meanwhile waits for the outcome.
 */
#pragma once

#include "ingress/api/call.h"

enum {
    API_LONGEST_IDEMPOTENCY_KEY = 255
};

/* False if the call must go no further: it is refused, or has been given the first one's answer. */
bool api_idempotency_claim(struct api_call *call);

/* Stores the response for the key that the call claimed, if it did. */
void api_idempotency_remember(struct api_call *call);
