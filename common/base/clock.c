#include "common/base/clock.h"

#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

/* Clocks that agree this well are left alone. */
#define TOLERANCE_US 250000

static _Atomic int64_t correction_us;

static int64_t read_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * MICROSECONDS_PER_SECOND + now.tv_nsec / 1000;
}

int64_t clock_now_us(void)
{
    return read_us(CLOCK_REALTIME) + correction_us;
}

void clock_observe(int64_t server_us, int64_t before_us, int64_t after_us)
{
    /* A slow round trip, or one that spans another thread's correction, measures nothing. */
    if (after_us < before_us || after_us - before_us > TOLERANCE_US)
        return;
    int64_t behind_us = server_us - (before_us + after_us) / 2;
    if (behind_us > TOLERANCE_US || behind_us < -TOLERANCE_US)
        correction_us = server_us + (after_us - before_us) / 2 - read_us(CLOCK_REALTIME);
}

int64_t clock_correction_us(void)
{
    return correction_us;
}

int64_t clock_monotonic_ms(void)
{
    return read_us(CLOCK_MONOTONIC) / 1000;
}

struct time_text clock_text(int64_t instant_us)
{
    int64_t fraction_us = instant_us % MICROSECONDS_PER_SECOND;
    if (fraction_us < 0)
        fraction_us += MICROSECONDS_PER_SECOND;
    time_t seconds = (instant_us - fraction_us) / MICROSECONDS_PER_SECOND;
    struct tm utc;
    gmtime_r(&seconds, &utc);

    struct time_text out;
    size_t size = strftime(out.text, sizeof out.text, "%4Y-%m-%dT%H:%M:%SZ", &utc);
    if (fraction_us)
        snprintf(out.text + size - 1, sizeof out.text - size, ".%06dZ", (int)fraction_us);
    return out;
}
