/* Phone numbers as people type them. Thread-safe. */
#pragma once

#include "common/base/arena.h"

/*
 * The first usable number in `typed` as E.164, or NULL if there is none or `typed` is NULL.
 * A number with no country code is read as one of `region`. Only the first 256 characters count.
 */
const char *phone_normalize(struct arena *arena, const char *typed, const char *region);

/* Whether `region` is a country code in capitals, such as "VN", whose numbers are known. */
bool phone_region_is_valid(const char *region);
