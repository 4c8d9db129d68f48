/* Times as senders write them. Instants are microseconds since 1970. */
#pragma once

#include "common/base/basics.h"

/*
 * Reads RFC 3339 and its usual variants: a space for the T, no seconds, no time at all (midnight),
 * any number of fractional digits, and an offset written +07:00, +0700, +07, Z or UTC.
 * Text with no offset is read in `zone`, or refused if that is NULL. A day that does not exist is
 * refused; a time that the zone skipped or repeated is read by the offset before the change.
 */
MUST_CHECK bool timestamp_parse(const char *text, const char *zone, int64_t *instant_us);

/* Reads a count since 1970: of seconds below 10^11, else of milliseconds, up to the year 9999. */
MUST_CHECK bool timestamp_from_epoch(double count, int64_t *instant_us);
