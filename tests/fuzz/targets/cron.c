/* Lines: an expression, a zone's letter, and the second after which to look for ticks. */
#include "common/rules/cron.h"
#include "common/rules/zone.h"
#include "tests/fuzz/fuzz.h"

#define BIT(value) (UINT64_C(1) << (value))

static bool shows(const struct cron *cron, struct civil_time at)
{
    return (cron->seconds & BIT(at.second)) && (cron->minutes & BIT(at.minute)) &&
           (cron->hours & BIT(at.hour)) && (cron->months & BIT(at.month));
}

/* Whether the clocks jumped forward at that instant. */
static bool ends_a_gap(const char *zone, int64_t instant_us)
{
    struct civil_time before = zone_to_civil(zone, instant_us - MICROSECONDS_PER_SECOND);
    before.second++;
    return zone_from_civil(zone, before).kind == ZONE_TIME_SKIPPED;
}

FUZZ_TARGET(cron)
{
    struct cron cron;
    struct error error;
    if (!cron_parse(fuzz_take_line(arena, &input), &cron, &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(cron.seconds && cron.minutes && cron.hours && cron.days && cron.months && cron.weekdays);
    HOLDS(cron.seconds < BIT(60) && cron.minutes < BIT(60) && cron.hours < BIT(24));

    const char *zone = fuzz_zone(fuzz_take_line(arena, &input));
    int64_t second;
    if (!integer_parse(fuzz_text(arena, input), 0, CLOCK_END_US / MICROSECONDS_PER_SECOND, &second))
        second = 1780000000;
    int64_t after_us = second * MICROSECONDS_PER_SECOND, tick_us = cron_next(&cron, zone, after_us);
    if (tick_us == CRON_NEVER)
        return;
    HOLDS(tick_us > after_us && tick_us % MICROSECONDS_PER_SECOND == 0);
    HOLDS(shows(&cron, zone_to_civil(zone, tick_us)) ||
          (cron.is_fixed_time && ends_a_gap(zone, tick_us)));

    /* A scheduler finds the same tick whenever it looks. */
    HOLDS(cron_next(&cron, zone, tick_us - 1) == tick_us);
    HOLDS(cron_next(&cron, zone, after_us + (tick_us - after_us) / 2) == tick_us);
    int64_t following_us = cron_next(&cron, zone, tick_us);
    HOLDS(following_us > tick_us);
    if (following_us - tick_us < 3600 * MICROSECONDS_PER_SECOND)
        HOLDS(cron_latest(&cron, zone, tick_us, following_us) == following_us);
}
