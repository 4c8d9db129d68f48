/* Lines: a time in any of the forms that we read, and a zone's letter. */
#include <stdlib.h>

#include "cli/import/date.h"
#include "common/rules/date.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"
#include "ingress/api/formats.h"
#include "tests/fuzz/fuzz.h"
#include "workers/http/judge.h"

static void check_instant(int64_t instant_us, const char *zone)
{
    int64_t again_us;
    HOLDS(instant_us >= CLOCK_EARLIEST_US && instant_us < CLOCK_END_US);
    HOLDS(timestamp_parse(clock_text(instant_us).text, NULL, &again_us) && again_us == instant_us);
    HOLDS(zone_end_of_day(zone, instant_us) > instant_us - MICROSECONDS_PER_SECOND);
}

static void check_cell(const char *text, const char *zone)
{
    bool fits[DATE_ORDER_COUNT], any_fits = false;
    int64_t instant_us;
    for (enum date_order order = 0; order < DATE_ORDER_COUNT; order++) {
        if (date_parse(text, order, zone, &instant_us))
            check_instant(instant_us, zone);
        any_fits |= fits[order] = date_parse(text, order, "UTC", &instant_us);
    }
    struct date_evidence evidence = {0};
    date_observe(&evidence, text, 1);
    struct date_verdict verdict = date_judge(&evidence);
    HOLDS(verdict.kind != DATE_MIXED);
    /* What can only begin with its year, as 87/3/26, may need --date-order to say so. */
    HOLDS(fits[verdict.order] == any_fits || (!fits[DATE_DAY_FIRST] && !fits[DATE_MONTH_FIRST]));
}

FUZZ_TARGET(times)
{
    const char *text = fuzz_take_line(arena, &input), *zone = fuzz_zone(fuzz_text(arena, input));
    int64_t instant_us, zoned_us;
    if (timestamp_parse(text, zone, &instant_us))
        check_instant(instant_us, zone);
    if (timestamp_parse(text, NULL, &instant_us))
        HOLDS(timestamp_parse(text, zone, &zoned_us) && zoned_us == instant_us);
    if (timestamp_from_epoch(strtod(text, NULL), &instant_us))
        check_instant(instant_us, zone);
    check_cell(text, zone);

    int32_t date;
    if (date_read(text, &date)) {
        HOLDS(text_equal(date_text(date).text, text));
        HOLDS(timestamp_parse(text, "UTC", &instant_us) && date_in_zone("UTC", instant_us) == date);
    }
    if (api_time_of_day.is_valid(text) && !text_equal(text, "24:00"))
        HOLDS(timestamp_parse(arena_format(arena, "2026-01-01T%sZ", text), NULL, &instant_us));

    int64_t wait_ms = judge_retry_after_ms(text, INT64_C(1780000000) * MICROSECONDS_PER_SECOND);
    HOLDS(wait_ms >= 0 && wait_ms <= 24 * 3600 * 1000);
}
