/* Repeating a service's own words, which may hold the credentials that it was sent. */
#pragma once

#include "common/base/arena.h"

/*
 * The first `most` bytes of `text` as clean UTF-8, with "***" for each of `secrets`, which ends
 * with NULL. A secret is found as it is, percent-encoded, or escaped for JSON any number of times.
 */
const char *quote_without_secrets(struct arena *arena, const char *text, const char *const *secrets,
                                  size_t most);
