#include "common/base/buffer.h"
#include "common/base/clock.h"
#include "common/rules/cron.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"
#include "tests/support/test.h"

#define MINUTE_US (60 * MICROSECONDS_PER_SECOND)
#define DAY_US (MINUTE_US * 60 * 24)
#define NEW_YORK "America/New_York"

static int64_t instant(const char *text)
{
    int64_t instant_us;
    REQUIRE(timestamp_parse(text, NULL, &instant_us));
    return instant_us;
}

static struct cron parsed(const char *text)
{
    struct cron cron;
    REQUIRE(cron_parse(text, &cron, &(struct error){0}));
    return cron;
}

static const struct example {
    const char *cron, *zone, *after, *next[6];
} examples[] = {
    {"0 2 * * *",
     "Asia/Ho_Chi_Minh",
     "2026-05-15T00:00:00Z",
     {"2026-05-15T19:00:00Z", "2026-05-16T19:00:00Z"}},
    {"*/5 * * * *",
     "UTC",
     "2026-12-31T23:50:00Z",
     {"2026-12-31T23:55:00Z", "2027-01-01T00:00:00Z", "2027-01-01T00:05:00Z"}},
    {"30 2 * * *",
     NEW_YORK,
     "2026-03-07T00:00:00Z",
     {"2026-03-07T07:30:00Z", "2026-03-08T07:00:00Z", "2026-03-09T06:30:00Z"}},
    {"30 1 * * *",
     NEW_YORK,
     "2026-10-31T00:00:00Z",
     {"2026-10-31T05:30:00Z", "2026-11-01T05:30:00Z", "2026-11-02T06:30:00Z"}},
    {"30 1 * * *", NEW_YORK, "2026-11-01T06:10:00Z", {"2026-11-02T06:30:00Z"}},
    {"*/30 * * * *",
     NEW_YORK,
     "2026-11-01T04:45:00Z",
     {"2026-11-01T05:00:00Z", "2026-11-01T05:30:00Z", "2026-11-01T06:00:00Z",
      "2026-11-01T06:30:00Z", "2026-11-01T07:00:00Z"}},
    {"0 9 13 * FRI",
     "UTC",
     "2026-01-01T00:00:00Z",
     {"2026-01-02T09:00:00Z", "2026-01-09T09:00:00Z", "2026-01-13T09:00:00Z",
      "2026-01-16T09:00:00Z"}},
    {"0 8-18/5 * jan,jul mon-fri",
     "Asia/Kathmandu",
     "2026-01-30T00:00:00Z",
     {"2026-01-30T02:15:00Z", "2026-01-30T07:15:00Z", "2026-01-30T12:15:00Z",
      "2026-07-01T02:15:00Z"}},
    {"0 0 * * 7", "UTC", "2026-05-01T00:00:00Z", {"2026-05-03T00:00:00Z"}},
    {"@daily",
     "Africa/Cairo",
     "2026-04-22T12:00:00Z",
     {"2026-04-22T22:00:00Z", "2026-04-23T22:00:00Z", "2026-04-24T21:00:00Z"}},
    {"*/20 * * * * *",
     "UTC",
     "2026-01-01T00:00:20.5Z",
     {"2026-01-01T00:00:40Z", "2026-01-01T00:01:00Z"}},
    {"0 0 L * ?", "UTC", "2028-01-31T00:00:00Z", {"2028-02-29T00:00:00Z", "2028-03-31T00:00:00Z"}},
    {"0 0 29 2 *", "UTC", "2096-03-01T00:00:00Z", {"2104-02-29T00:00:00Z"}},
    {" 50/5  0 * *\tSAT-SUN\n",
     "UTC",
     "2026-05-02T00:50:00Z",
     {"2026-05-02T00:55:00Z", "2026-05-03T00:50:00Z"}},
    {"0 0 */2 * mon", "UTC", "2026-06-01T00:00:00Z", {"2026-06-15T00:00:00Z"}},
    {"0,30 2,3 * * *",
     NEW_YORK,
     "2026-03-08T00:00:00Z",
     {"2026-03-08T07:00:00Z", "2026-03-08T07:30:00Z"}},
    {"0 12 * * *",
     "Pacific/Apia",
     "2011-12-29T22:00:00Z",
     {"2011-12-30T10:00:00Z", "2011-12-30T22:00:00Z"}},
};

TEST(the_examples_tick_when_they_should)
{
    for (const struct example *each = examples; each < examples + COUNT_OF(examples); each++) {
        struct cron cron = parsed(each->cron);
        int64_t at_us = instant(each->after);
        for (const char *const *next = each->next; *next; next++) {
            at_us = cron_next(&cron, each->zone, at_us);
            CHECK_TEXT(clock_text(at_us).text, *next);
        }
    }
}

TEST(a_bad_expression_is_refused_with_its_cause)
{
    static const char *const refusals[][2] = {
        {"", "0 fields"},           {"* * * *", "4 fields"},       {"* * * * * * *", "7 fields"},
        {"@reboot", "1 field"},     {"60 * * * *", "minute"},      {"60 * * * * *", "second"},
        {"*/0 * * * *", "step"},    {"*/90 * * * *", "step"},      {"0 0 30 2 *", "such a day"},
        {"1,,2 * * * *", "minute"}, {"-1 * * * *", "minute"},      {"+1 * * * *", "minute"},
        {"? * * * *", "minute"},    {"0 22-2 * * *", "backwards"}, {"0 0 0 * *", "day of month"},
        {"0 0 * mon *", "month"},   {"0 0 * * 8", "day of week"},  {"*5 * * * *", "minute"},
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        struct error error = {0};
        CHECK(!cron_parse(refusals[i][0], &(struct cron){0}, &error));
        CHECK(strstr(error.message, refusals[i][1]) != NULL);
    }
}

TEST(one_that_only_matches_skipped_times_never_ticks)
{
    struct cron cron = parsed("* 2 8-14 3 */7");
    CHECK_INTEGER(cron_next(&cron, NEW_YORK, instant("2026-01-01T00:00:00Z")), CRON_NEVER);
}

#define ANY_OF(...)                                                                                \
    any_of((const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__})))
static const char *any_of(const char *const *choices, size_t count)
{
    return choices[test_random(count)];
}

/* What the zone's clock shows, as the instant at which UTC's shows the same. */
static int64_t reading_at(const char *zone, int64_t instant_us)
{
    return zone_from_civil("UTC", zone_to_civil(zone, instant_us)).by_old_offset_us;
}

static bool matches(const struct cron *cron, int64_t reading_us)
{
    struct civil_time at = zone_to_civil("UTC", reading_us);
    return cron->minutes >> at.minute & cron->hours >> at.hour & cron->weekdays >> at.weekday & 1;
}

/* Watches the clock for two days. A fixed time ticks when the clock first reaches or passes it. */
static void check_against_a_watch(const struct cron *cron, const char *zone, int64_t start_us)
{
    int64_t furthest_us = reading_at(zone, start_us), first_us = 0, last_us = 0;
    int64_t next_us = cron_next(cron, zone, start_us);
    for (int64_t now_us = start_us + MINUTE_US; now_us < start_us + 2 * DAY_US;
         now_us += MINUTE_US) {
        int64_t reading_us = reading_at(zone, now_us);
        bool ticks = !cron->is_fixed_time && matches(cron, reading_us);
        while (cron->is_fixed_time && furthest_us < reading_us) {
            furthest_us += MINUTE_US;
            ticks = ticks || matches(cron, furthest_us);
        }
        REQUIRE(ticks == (next_us == now_us));
        first_us = first_us || !ticks ? first_us : now_us;
        last_us = ticks ? now_us : last_us;
        if (ticks || test_random(20) == 0)
            next_us = cron_next(cron, zone, now_us + (int64_t)test_random(MINUTE_US));
        if (first_us && test_random(200) == 0)
            CHECK_INTEGER(cron_latest(cron, zone, first_us, now_us), last_us);
    }
}

TEST(ticks_agree_with_watching_the_clock_through_its_changes)
{
    static const char *const eves[][2] = {
        {NEW_YORK, "2026-03-07T12:00:00Z"},
        {NEW_YORK, "2026-10-31T12:00:00Z"},
        {"Australia/Lord_Howe", "2024-04-06T00:00:00Z"},
        {"Australia/Lord_Howe", "2024-10-05T00:00:00Z"},
        {"America/Santiago", "2024-04-06T12:00:00Z"},
        {"America/Santiago", "2024-09-07T12:00:00Z"},
        {"Antarctica/Troll", "2024-10-26T12:00:00Z"},
        {"Pacific/Apia", "2011-12-29T12:00:00Z"},
    };
    for (size_t round = 0; round < 120; round++) {
        struct cron cron = parsed(arena_format(
            test_arena, "%s %s * * %s", ANY_OF("*", "*/7", "0", "30", "15,45", "0-59/10", "59"),
            ANY_OF("*", "*/2", "0", "1", "2", "1-3", "23", "0-23"),
            ANY_OF("*", "*", "sun", "fri-sat")));
        const char *const *eve = eves[round % COUNT_OF(eves)];
        check_against_a_watch(&cron, eve[0], instant(eve[1]));
    }
}

TEST(whatever_is_accepted_ticks_in_the_future)
{
    int accepted = 0;
    for (int round = 0; round < 20000; round++) {
        struct buffer *text = buffer_new(test_arena);
        for (size_t field = 5 + test_random(2); field > 0; field--)
            buffer_format(
                text, "%s%s ", ANY_OF("*", "*", "*", "1", "2", "7", "31", "L", "?", "feb"),
                ANY_OF("", "", "", "", "", "/2", "-5", ",3", "/", "-", "\xff", "99999999999"));
        struct cron cron;
        if (!cron_parse(buffer_text(text), &cron, &(struct error){0}))
            continue;
        accepted++;
        int64_t after_us = DAY_US * (int64_t)test_random(50000);
        int64_t next_us = cron_next(&cron, "UTC", after_us);
        CHECK(next_us > after_us && next_us != CRON_NEVER);
    }
    CHECK(accepted > 100);
}
