#include "cli/import/date.h"
#include "common/base/clock.h"
#include "common/rules/zone.h"
#include "tests/support/test.h"

#define ZONE "Asia/Ho_Chi_Minh"

static const char *read_as(const char *text, enum date_order order)
{
    int64_t instant_us;
    return date_parse(text, order, ZONE, &instant_us)
               ? arena_text(test_arena, clock_text(instant_us).text)
               : NULL;
}

TEST(reads_the_usual_spellings_of_a_day)
{
    static const char *const spellings[] = {
        "2026-03-08",
        "2026/3/8",
        "2026.03.08",
        "20260308",
        "8/3/2026",
        "08.03.26",
        "8-3-2026",
        "08-Mar-26",
        "8 March 2026",
        "Sunday, March 8th, 2026",
        "46089",
        "1772902800",
        "Mar. 8 2026",
        "1772902800000",
        "8/3/2026 12:00 AM",
        "8-Thg3-26",
        "8 thg 3, 2026",
        "ngày 8 tháng 3 năm 2026",
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        CHECK_TEXT(read_as(spellings[i], DATE_DAY_FIRST), "2026-03-07T17:00:00Z");
}

TEST(reads_the_usual_spellings_of_a_time)
{
    static const char *const spellings[] = {
        "2026-03-08T19:30:00",
        "2026-03-08 12:30:00+00",
        "2026-03-08T12:30:00.000Z",
        "3/8/2026 19:30",
        "3/8/26 7:30:00 PM",
        "3/8/2026, 7:30\u202Fpm",
        "3/8/2026 7:30 CH",
        "46089.8125",
        "46089,8125",
        "Sun, 08 Mar 2026 12:30:00 GMT",
        "March 8, 2026 at 7:30 p.m.",
        "2026-03-08 19:30 UTC+07:00",
        "2026-03-08 18:00 GMT+5:30",
        "2026-03-08 07:30:00 GMT-5",
        "Sun Mar 08 2026 19:30:00 GMT+0700 (Indochina Time)",
        "19:30 3/8/2026",
        "19:30:00, 8 thg 3, 2026",
        "7:30 CH 3/8/2026 +07",
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        CHECK_TEXT(read_as(spellings[i], DATE_MONTH_FIRST), "2026-03-08T12:30:00Z");
    CHECK_TEXT(read_as("2026-03-08 12:30:00.123456+00", DATE_DAY_FIRST),
               "2026-03-08T12:30:00.123456Z");
}

TEST(refuses_what_is_no_date)
{
    static const char *const texts[] = {
        "",
        "soon",
        "2026",
        "7",
        "31/2/2026",
        "8/3",
        "3/31/2026",
        "8/3/202",
        "2026-03-08 25:00",
        "8/3/2026 13:00 PM",
        "8/3/2026 7",
        "8/3/2026 7:00 EST",
        "8/3/2026 7:00 (Indochina Time)",
        "7:00 8/3/2026 7:00",
        "8 thg 13 2026",
        "Mar Mar 2026",
        "0000-00-00",
        "46089e0",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        CHECK_TEXT(read_as(texts[i], DATE_DAY_FIRST), NULL);
}

static struct date_verdict judge(const char *first, const char *second)
{
    struct date_evidence evidence = {0};
    date_observe(&evidence, first, 1);
    date_observe(&evidence, second, 2);
    return date_judge(&evidence);
}

TEST(one_row_settles_a_column)
{
    CHECK_INTEGER(judge("3/4/2026", "13/4/2026").kind, DATE_SETTLED);
    CHECK_INTEGER(judge("3/4/2026", "13/4/2026").order, DATE_DAY_FIRST);
    CHECK_INTEGER(judge("3/4/2026", "4/13/2026").order, DATE_MONTH_FIRST);
    CHECK_INTEGER(judge("4/4/2026", "2026-03-04").kind, DATE_SETTLED);
    CHECK_INTEGER(judge("nonsense", "3/4/2026").kind, DATE_AMBIGUOUS);
    CHECK_INTEGER(judge("nonsense", "3/4/2026").line, 2);
    CHECK_INTEGER(judge("26-03-08", "26-03-09").other, DATE_YEAR_FIRST);
    CHECK_INTEGER(judge("26/03/08", "26/03/09").kind, DATE_SETTLED);
    CHECK_TEXT(read_as("26/03/08", DATE_YEAR_FIRST), "2026-03-07T17:00:00Z");
    CHECK_INTEGER(judge("13/4/2026", "4/13/2026").kind, DATE_MIXED);
}

TEST(any_instant_survives_each_order)
{
    for (int i = 0; i < 2000; i++) {
        int64_t instant_us =
            (400000000 + (int64_t)test_random(2000000000)) * MICROSECONDS_PER_SECOND;
        struct civil_time at = zone_to_civil(ZONE, instant_us);
        bool is_day_first = test_random(2);
        const char *text =
            arena_format(test_arena, "%d/%d/%d %d:%02d:%02d %s", is_day_first ? at.day : at.month,
                         is_day_first ? at.month : at.day, at.year, (at.hour + 11) % 12 + 1,
                         at.minute, at.second, at.hour < 12 ? "AM" : "PM");
        CHECK_TEXT(read_as(text, is_day_first ? DATE_DAY_FIRST : DATE_MONTH_FIRST),
                   clock_text(instant_us).text);
    }
}
