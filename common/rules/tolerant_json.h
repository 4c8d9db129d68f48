/* JSON as senders really write it. A flaw in one field should not cost the whole webhook. */
#pragma once

#include "common/base/json.h"

#define TOLERANT_JSON_MOST_VALUES 1000000

/*
 * Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. In strings, NUL is dropped,
 * control characters and stray backslashes are kept, and half a surrogate pair or an invalid byte
 * becomes U+FFFD, so every string is fit for Postgres. A number too large to hold becomes a string
 * of its exact text.
 *
 * Returns a new reference, so that a batch need not hold all its documents at once; or NULL and
 * an ERROR_INVALID, also for more than TOLERANT_JSON_MOST_VALUES values.
 */
json_t *tolerant_json_read(struct bytes text, struct error *error);

/* The same, and says whether the text was sound JSON as it came. */
json_t *tolerant_json_read_noting(struct bytes text, bool *was_sound, struct error *error);
