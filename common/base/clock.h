/* Time. Instants are microseconds since 1970; durations and deadlines are milliseconds. */
#pragma once

#include "common/base/basics.h"

#define MICROSECONDS_PER_SECOND INT64_C(1000000)

/* The years 1 to 9999, which are those that RFC 3339 and Postgres both write. */
#define CLOCK_EARLIEST_US (INT64_C(-62135596800) * MICROSECONDS_PER_SECOND)
#define CLOCK_END_US (INT64_C(253402300800) * MICROSECONDS_PER_SECOND)

/* The fleet's time: this host's clock, corrected to Postgres's if the two disagree. */
int64_t clock_now_us(void);

/* Notes that Postgres read `server_us` at some moment between two readings of clock_now_us(). */
void clock_observe(int64_t server_us, int64_t before_us, int64_t after_us);

/* How far clock_now_us() is ahead of this host's own clock. */
int64_t clock_correction_us(void);

/* For deadlines and durations only: its zero means nothing. */
int64_t clock_monotonic_ms(void);

struct time_text {
    char text[40];
};

/* RFC 3339 in UTC, with a fraction only if there is one: 2026-03-08T07:00:00Z. */
struct time_text clock_text(int64_t instant_us);
