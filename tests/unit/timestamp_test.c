#include "common/base/clock.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"
#include "tests/support/test.h"

static const char *in_utc(int64_t instant_us)
{
    return arena_text(test_arena, clock_text(instant_us).text);
}

static const char *reading(const char *text, const char *zone)
{
    int64_t instant_us;
    return timestamp_parse(text, zone, &instant_us) ? in_utc(instant_us) : NULL;
}

static const char *end_of_day(const char *zone, const char *text)
{
    int64_t instant_us;
    REQUIRE(timestamp_parse(text, zone, &instant_us));
    return in_utc(zone_end_of_day(zone, instant_us));
}

TEST(the_usual_forms_are_read)
{
    static const char *const forms[] = {
        "2026-05-15T02:30:00Z",      "2026-05-15t02:30:00z",         "2026-05-15T09:30:00+07:00",
        "2026-05-15 09:30:00 +0700", "2026-05-14T18:30:00.000-0800", "2026-05-15 09:30+07",
        "2026-05-15 02:30:00 UTC",   "2026-05-15T02:30:00.0000009Z",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        CHECK_TEXT(reading(forms[i], NULL), "2026-05-15T02:30:00Z");
    CHECK_TEXT(reading("2024-02-29T00:00:00.683431", "UTC"), "2024-02-29T00:00:00.683431Z");
}

TEST(text_with_no_offset_needs_a_zone)
{
    CHECK_TEXT(reading("2026-05-15T09:30:00", NULL), NULL);
    CHECK_TEXT(reading("2026-05-15T09:30:00", "Asia/Ho_Chi_Minh"), "2026-05-15T02:30:00Z");
    CHECK_TEXT(reading("2026-05-15", "Asia/Ho_Chi_Minh"), "2026-05-14T17:00:00Z");
}

TEST(what_is_no_time_is_refused)
{
    static const char *const texts[] = {
        "",
        "today",
        "2026-02-30T00:00:00",
        "2100-02-29",
        "2026-13-01",
        "0000-01-01",
        "2026-05-15T",
        "2026-05-15T24:00:00",
        "2026-05-15T02:30:00.",
        "2026-05-15T02:30:00+7",
        "15/05/2026",
        "2026-05-15T02:30:00+07:",
        "2026-05-15T02:30:00Zx",
        "9999-12-31T23:59:59-01:00",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        CHECK_TEXT(reading(texts[i], "UTC"), NULL);
}

TEST(an_epoch_count_is_seconds_or_milliseconds_by_its_size)
{
    int64_t seconds_us, milliseconds_us;
    REQUIRE(timestamp_from_epoch(1778812200.5, &seconds_us));
    REQUIRE(timestamp_from_epoch(1778812200500, &milliseconds_us));
    CHECK_INTEGER(seconds_us, 1778812200500000);
    CHECK_INTEGER(milliseconds_us, seconds_us);
    CHECK(!timestamp_from_epoch(-1, &seconds_us) && !timestamp_from_epoch(1e300, &seconds_us));
}

TEST(instants_survive_text_and_civil_time)
{
    for (int round = 0; round < 2000; round++) {
        int64_t second_us = (int64_t)test_random(2000000000) * 2 * MICROSECONDS_PER_SECOND;
        int64_t instant_us = second_us + (int64_t)test_random(1000000), read_us;
        CHECK(timestamp_parse(in_utc(instant_us), NULL, &read_us) && read_us == instant_us);
        struct zone_instants found = zone_from_civil(
            "Australia/Lord_Howe", zone_to_civil("Australia/Lord_Howe", instant_us));
        CHECK(found.by_old_offset_us == second_us || found.by_new_offset_us == second_us);
    }
}

TEST(only_zones_have_valid_names)
{
    CHECK(zone_is_valid("UTC") && zone_is_valid("Asia/Ho_Chi_Minh") && zone_is_valid("Etc/GMT+7"));
    static const char *const names[] = {
        NULL,
        "",
        "Asia",
        "Mars/Olympus",
        "localtime",
        "Asia/../UTC",
        "/usr/share/zoneinfo/UTC",
        "Asia//Tokyo",
        "file:UTC",
        "Fixed/UTC+07:00:00",
        "right/UTC",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        CHECK(!zone_is_valid(names[i]));
}

TEST(skipped_and_repeated_times_are_told_apart)
{
    struct zone_instants spring =
        zone_from_civil("America/New_York", (struct civil_time){2026, 3, 8, 2, 30});
    CHECK_INTEGER(spring.kind, ZONE_TIME_SKIPPED);
    CHECK_TEXT(in_utc(spring.change_us), "2026-03-08T07:00:00Z");
    CHECK_INTEGER(zone_to_civil("America/New_York", spring.change_us).weekday, 0);

    struct zone_instants autumn =
        zone_from_civil("America/New_York", (struct civil_time){2026, 11, 1, 1, 30});
    CHECK_INTEGER(autumn.kind, ZONE_TIME_REPEATED);
    CHECK_TEXT(in_utc(autumn.by_old_offset_us), "2026-11-01T05:30:00Z");
    CHECK_TEXT(in_utc(autumn.by_new_offset_us), "2026-11-01T06:30:00Z");
}

TEST(a_day_ends_with_its_last_second)
{
    CHECK_TEXT(end_of_day("Asia/Ho_Chi_Minh", "2026-05-15T16:59:59Z"), "2026-05-15T16:59:59Z");
    CHECK_TEXT(end_of_day("Asia/Ho_Chi_Minh", "2026-05-15T17:00:00Z"), "2026-05-16T16:59:59Z");
    /* The last hour comes twice in Santiago, and not at all in Nuuk. */
    CHECK_TEXT(end_of_day("America/Santiago", "2024-04-06T12:00:00"), "2024-04-07T03:59:59Z");
    CHECK_TEXT(end_of_day("America/Nuuk", "2024-03-30T12:00:00"), "2024-03-31T00:59:59Z");
}
