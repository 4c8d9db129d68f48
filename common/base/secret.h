/* Secrets at rest: AES-256-GCM under INTEGRATION_ENCRYPTION_KEY, as hexadecimal iv:tag:ciphertext.
 */
#pragma once

#include "common/base/arena.h"

/* Only this much of a key counts. */
#define SECRET_KEY_SIZE 32

/* Different each time, even for the same text. */
char *secret_seal(struct arena *arena, const char *plain);

/* NULL if `sealed` is NULL, malformed, altered, or under neither the key nor the old key. */
char *secret_open(struct arena *arena, const char *sealed);

/* Whether the key itself opens it, with no help from the old one. */
bool secret_is_current(struct arena *arena, const char *sealed);
