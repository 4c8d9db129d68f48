#include "common/rules/timestamp.h"

#include <ctype.h>
#include <math.h>

#include "common/base/clock.h"
#include "common/rules/date.h"
#include "common/rules/zone.h"

/* Each of these moves `*text` past what it reads. */

static bool take_any(const char **text, const char *characters)
{
    bool found = **text && strchr(characters, **text);
    *text += found;
    return found;
}

static bool take_number(const char **text, int digits, int least, int most, int *value)
{
    for (*value = 0; digits > 0; digits--, ++*text) {
        if (!isdigit((unsigned char)**text))
            return false;
        *value = *value * 10 + (**text - '0');
    }
    return *value >= least && *value <= most;
}

static bool take_date(const char **text, struct civil_time *civil)
{
    return take_number(text, 4, 1, 9999, &civil->year) && take_any(text, "-") &&
           take_number(text, 2, 1, 12, &civil->month) && take_any(text, "-") &&
           take_number(text, 2, 1, date_days_in_month(civil->year, civil->month), &civil->day);
}

static bool take_time(const char **text, struct civil_time *civil, int64_t *fraction_us)
{
    if (!take_number(text, 2, 0, 23, &civil->hour) || !take_any(text, ":") ||
        !take_number(text, 2, 0, 59, &civil->minute))
        return false;
    if (!take_any(text, ":"))
        return true;
    if (!take_number(text, 2, 0, 60, &civil->second))
        return false;
    if (!take_any(text, ".,"))
        return true;
    const char *first = *text;
    for (int64_t unit_us = MICROSECONDS_PER_SECOND / 10; isdigit((unsigned char)**text);
         unit_us /= 10)
        *fraction_us += (*(*text)++ - '0') * unit_us;
    return *text > first;
}

/* Reads the whole of `text`. */
static bool read_offset(const char *text, int *offset_seconds)
{
    take_any(&text, " ");
    if (text_equal(text, "Z") || text_equal(text, "z") || text_equal(text, "UTC"))
        return true;
    int sign = *text == '-' ? -1 : 1, hours, minutes = 0;
    if (!take_any(&text, "+-") || !take_number(&text, 2, 0, 23, &hours))
        return false;
    if ((take_any(&text, ":") || *text) && !take_number(&text, 2, 0, 59, &minutes))
        return false;
    *offset_seconds = sign * (hours * 60 + minutes) * 60;
    return *text == '\0';
}

bool timestamp_parse(const char *text, const char *zone, int64_t *instant_us)
{
    struct civil_time civil = {0};
    int64_t fraction_us = 0;
    if (!text || !take_date(&text, &civil))
        return false;
    if (*text && !(take_any(&text, "Tt ") && take_time(&text, &civil, &fraction_us)))
        return false;

    int offset_seconds = 0;
    if (*text ? !read_offset(text, &offset_seconds) : !zone)
        return false;
    civil.second -= offset_seconds;
    *instant_us = zone_from_civil(*text ? "UTC" : zone, civil).by_old_offset_us + fraction_us;
    return *instant_us >= CLOCK_EARLIEST_US && *instant_us < CLOCK_END_US;
}

bool timestamp_from_epoch(double count, int64_t *instant_us)
{
    int64_t unit_us = count < 1e11 ? MICROSECONDS_PER_SECOND : 1000;
    if (!(count >= 0 && count * (double)unit_us < (double)CLOCK_END_US))
        return false;
    double whole = floor(count);
    *instant_us = (int64_t)whole * unit_us + llround((count - whole) * (double)unit_us);
    return true;
}
