#include "common/rules/date.h"

#include <stdlib.h>
#include <time.h>

#include "common/rules/zone.h"

#define SECONDS_PER_DAY 86400

static int32_t date_of(int year, int month, int day)
{
    struct tm civil = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    return (int32_t)(timegm(&civil) / SECONDS_PER_DAY);
}

static int number_at(const char *digits)
{
    return (int)strtol(digits, NULL, 10);
}

bool date_read(const char *text, int32_t *date)
{
    if (!text || strlen(text) != 10 || text[0] < '1' || text[strspn(text, "0123456789-")])
        return false;
    /* A month or a day past its range carries over, and so is written back differently. */
    int32_t read = date_of(number_at(text) % 10000, number_at(text + 5) % 100, number_at(text + 8));
    if (!text_equal(date_text(read).text, text))
        return false;
    *date = read;
    return true;
}

int32_t date_or(const char *text, int32_t otherwise)
{
    int32_t date;
    return date_read(text, &date) ? date : otherwise;
}

struct date_text date_text(int32_t date)
{
    struct date_text out = {""};
    time_t seconds = (time_t)date * SECONDS_PER_DAY;
    strftime(out.text, sizeof out.text, "%Y-%m-%d", gmtime_r(&seconds, &(struct tm){0}));
    return out;
}

int date_weekday(int32_t date)
{
    return (date % 7 + 10) % 7; /* day 0 was a Thursday */
}

int32_t date_in_zone(const char *zone, int64_t instant_us)
{
    struct civil_time civil = zone_to_civil(zone, instant_us);
    return date_of(civil.year, civil.month, civil.day);
}

int date_days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (month == 2 && is_leap);
}
