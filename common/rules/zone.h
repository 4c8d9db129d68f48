/*
 * Time zones, from the system's tzdata. Thread-safe. Instants are microseconds since 1970.
 * A name that is not valid reads as UTC, so check names where they are entered.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* What a wall clock shows. A field past its range carries into the next: 32 May is 1 June. */
struct civil_time {
    int year, month, day; /* months and days count from 1 */
    int hour, minute, second;
    int weekday; /* 0 for Sunday; filled in by zone_to_civil(), and never read */
};

/* When a zone's clocks show a civil time. */
struct zone_instants {
    enum {
        ZONE_TIME_UNIQUE,
        ZONE_TIME_SKIPPED,  /* the clocks jumped over it */
        ZONE_TIME_REPEATED, /* the clocks went back over it */
    } kind;
    /* All three are the same for a unique time. */
    int64_t by_old_offset_us; /* the first of a repeated time; after the jump for a skipped one */
    int64_t change_us;        /* when the clocks changed */
    int64_t by_new_offset_us;
};

/* Whether `name` is an IANA name such as "Asia/Ho_Chi_Minh" or "UTC", spelled exactly. */
bool zone_is_valid(const char *name);

struct civil_time zone_to_civil(const char *zone, int64_t instant_us);
struct zone_instants zone_from_civil(const char *zone, struct civil_time civil);

/* The last whole second, usually 23:59:59, of the local day that `instant_us` is in. */
int64_t zone_end_of_day(const char *zone, int64_t instant_us);
