#include "common/rules/cron.h"

#include <ctype.h>
#include <strings.h>

#include "common/base/clock.h"
#include "common/rules/date.h"
#include "common/rules/zone.h"

#define BIT(value) (UINT64_C(1) << (value))
#define BLANKS " \t\r\n"

enum {
    LONGEST_EXPRESSION = 1000,
    LAST_DAY = 0, /* the bit of `days` that stands for L */
    LAST_YEAR = 9999,
    YEARS_SEARCHED = 41, /* 29 February may take forty years to fall on a weekday again */
};

enum {
    SECOND,
    MINUTE,
    HOUR,
    DAY,
    MONTH,
    WEEKDAY,
    FIELD_COUNT
};

static const struct field {
    const char *name;
    int least, most;
    const char *names; /* three letters for each value, from the least */
} fields[FIELD_COUNT] = {
    [SECOND] = {"second", 0, 59},
    [MINUTE] = {"minute", 0, 59},
    [HOUR] = {"hour", 0, 23},
    [DAY] = {"day of month", 1, 31},
    [MONTH] = {"month", 1, 12, "janfebmaraprmayjunjulaugsepoctnovdec"},
    [WEEKDAY] = {"day of week", 0, 7, "sunmontuewedthufrisat"},
};

static const struct {
    const char *name, *meaning;
} shorthands[] = {
    {"@yearly", "0 0 1 1 *"}, {"@annually", "0 0 1 1 *"}, {"@monthly", "0 0 1 * *"},
    {"@weekly", "0 0 * * 0"}, {"@daily", "0 0 * * *"},    {"@midnight", "0 0 * * *"},
    {"@hourly", "0 * * * *"},
};

static bool read_number(const char *text, int least, int most, int *value)
{
    int64_t number;
    if (!isdigit((unsigned char)text[0]) || !integer_parse(text, least, most, &number))
        return false;
    *value = (int)number;
    return true;
}

static bool read_value(const struct field *field, const char *text, int *value, struct error *error)
{
    for (size_t i = 0; field->names && field->names[3 * i]; i++) {
        *value = field->least + (int)i;
        if (strlen(text) == 3 && strncasecmp(text, field->names + 3 * i, 3) == 0)
            return true;
    }
    return read_number(text, field->least, field->most, value) ||
           fail(error, ERROR_INVALID, "the %s must be from %d to %d%s, not \"%.20s\"", field->name,
                field->least, field->most, field->names ? " or a three-letter name" : "", text);
}

static bool is_wildcard(const struct field *field, const char *text)
{
    return text[0] == '*' ||
           (text[0] == '?' && (field == &fields[DAY] || field == &fields[WEEKDAY]));
}

/* One item of a list: a wildcard, a value or a range, and perhaps a step. */
static bool read_item(const struct field *field, char *text, uint64_t *set, struct error *error)
{
    if (field == &fields[DAY] && strcasecmp(text, "L") == 0) {
        *set |= BIT(LAST_DAY);
        return true;
    }
    char *range = strsep(&text, "/");
    int first = field->least, last = field->most, step = 1;
    if (text && !read_number(text, 1, field->most + 1, &step))
        return fail(error, ERROR_INVALID, "the %s's step must be from 1 to %d, not \"%.20s\"",
                    field->name, field->most + 1, text);

    if (!is_wildcard(field, range) || range[1]) {
        if (!read_value(field, strsep(&range, "-"), &first, error) ||
            (range && !read_value(field, range, &last, error)))
            return false;
        if (!range && !text)
            last = first;
    }
    if (field == &fields[WEEKDAY] && last == 0 && first > 0)
        last = 7;
    if (first > last)
        return fail(error, ERROR_INVALID, "the %s's range runs backwards, from %d to %d",
                    field->name, first, last);
    for (int value = first; value <= last; value += step)
        *set |= BIT(value);
    return true;
}

static bool names_a_real_day(const struct cron *cron)
{
    for (int month = 1; month <= 12; month++)
        if ((cron->months & BIT(month)) &&
            (cron->days & (BIT(date_days_in_month(2000, month) + 1) - 1)))
            return true;
    return cron->either_day;
}

static bool read_fields(char *const words[FIELD_COUNT], struct cron *cron, struct error *error)
{
    *cron = (struct cron){
        .either_day = !is_wildcard(&fields[DAY], words[DAY]) &&
                      !is_wildcard(&fields[WEEKDAY], words[WEEKDAY]),
        .is_fixed_time = words[MINUTE][0] != '*' && words[HOUR][0] != '*',
    };
    uint64_t *const sets[FIELD_COUNT] = {&cron->seconds, &cron->minutes, &cron->hours,
                                         &cron->days,    &cron->months,  &cron->weekdays};
    for (int i = 0; i < FIELD_COUNT; i++)
        for (char *list = words[i]; list;)
            if (!read_item(&fields[i], strsep(&list, ","), sets[i], error))
                return false;
    cron->weekdays |= cron->weekdays >> 7; /* 7 is Sunday too */
    return names_a_real_day(cron) ||
           fail(error, ERROR_INVALID, "none of its months has such a day of month");
}

bool cron_parse(const char *text, struct cron *cron, struct error *error)
{
    char copy[LONGEST_EXPRESSION + 1], zero[] = "0", *rest, *words[1 + FIELD_COUNT] = {zero};
    size_t size = strlen(text);
    if (size > LONGEST_EXPRESSION)
        return fail(error, ERROR_INVALID, "it may be at most %d characters", LONGEST_EXPRESSION);
    memcpy(copy, text, size + 1);

    int count = 0;
    for (char *word = strtok_r(copy, BLANKS, &rest); word; word = strtok_r(NULL, BLANKS, &rest))
        if (++count <= FIELD_COUNT)
            words[count] = word;
    for (size_t i = 0; count == 1 && i < COUNT_OF(shorthands); i++)
        if (strcasecmp(words[1], shorthands[i].name) == 0)
            return cron_parse(shorthands[i].meaning, cron, error);
    if (count != FIELD_COUNT && count != FIELD_COUNT - 1)
        return fail(error, ERROR_INVALID,
                    "it has %d field%s, and needs five (minute, hour, day of month, month, day of "
                    "week), six with seconds first, or a name such as @daily",
                    count, count == 1 ? "" : "s");
    return read_fields(count == FIELD_COUNT ? words + 1 : words, cron, error);
}

static bool matches_day(const struct cron *cron, const struct civil_time *at)
{
    bool is_last = at->day == date_days_in_month(at->year, at->month);
    bool by_date = cron->days & (BIT(at->day) | (is_last ? BIT(LAST_DAY) : 0));
    bool by_weekday = cron->weekdays & BIT(at->weekday);
    return (cron->months & BIT(at->month)) &&
           (cron->either_day ? by_date || by_weekday : by_date && by_weekday);
}

/* Moves on to the first time of that day that matches, if one is left. */
static bool find_time(const struct cron *cron, struct civil_time *at)
{
    for (; at->hour < 24; at->hour++, at->minute = at->second = 0)
        for (; (cron->hours & BIT(at->hour)) && at->minute < 60; at->minute++, at->second = 0)
            for (; (cron->minutes & BIT(at->minute)) && at->second < 60; at->second++)
                if (cron->seconds & BIT(at->second))
                    return true;
    return false;
}

/* Moves on to the first reading of a wall clock that matches, which may be the one given. */
static bool find_match(const struct cron *cron, struct civil_time *at, int last_year)
{
    while (at->year <= last_year) {
        if (matches_day(cron, at) && find_time(cron, at))
            return true;
        bool ends_month = at->day == date_days_in_month(at->year, at->month);
        *at = (struct civil_time){.year = at->year + (ends_month && at->month == 12),
                                  .month = ends_month ? at->month % 12 + 1 : at->month,
                                  .day = ends_month ? 1 : at->day + 1,
                                  .weekday = (at->weekday + 1) % 7};
    }
    return false;
}

/* The first tick after `after_us` among the clock's readings from `at` onward. */
static int64_t search(const struct cron *cron, const char *zone, struct civil_time at,
                      int64_t after_us)
{
    for (int last_year = MIN(at.year + YEARS_SEARCHED, LAST_YEAR); find_match(cron, &at, last_year);
         at.second++) {
        struct zone_instants shown = zone_from_civil(zone, at);
        if (shown.kind == ZONE_TIME_SKIPPED) {
            if (cron->is_fixed_time && shown.change_us > after_us)
                return shown.change_us;
        } else if (shown.by_old_offset_us > after_us) {
            return shown.by_old_offset_us;
        } else if (!cron->is_fixed_time && shown.by_new_offset_us > after_us) {
            return shown.by_new_offset_us;
        }
    }
    return CRON_NEVER;
}

int64_t cron_next(const struct cron *cron, const char *zone, int64_t after_us)
{
    struct civil_time now = zone_to_civil(zone, after_us), later = now;
    later.second++;
    int64_t next_us = search(cron, zone, later, after_us);

    /* If the clocks are about to go back, readings earlier than this one are still to come. */
    struct zone_instants shown = zone_from_civil(zone, now);
    if (shown.kind == ZONE_TIME_REPEATED && after_us < shown.change_us &&
        next_us >= shown.change_us)
        return search(cron, zone, zone_to_civil(zone, shown.change_us), shown.change_us - 1);
    return next_us;
}

int64_t cron_latest(const struct cron *cron, const char *zone, int64_t tick_us, int64_t until_us)
{
    /* Bisects. The answer is `tick_us` or later, and no later than `bound_us`. */
    for (int64_t bound_us = until_us; bound_us - tick_us >= MICROSECONDS_PER_SECOND;) {
        int64_t middle_us = tick_us + (bound_us - tick_us) / 2;
        int64_t next_us = cron_next(cron, zone, middle_us);
        if (next_us <= until_us)
            tick_us = next_us;
        else
            bound_us = middle_us;
    }
    return tick_us;
}
