/* A cell is taken apart, and put together again as RFC 3339 for timestamp_parse() to judge. */
#include "cli/import/date.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/base/clock.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"

#define DIGITS "0123456789"

enum {
    LONGEST_DATE = 80,
    FIRST_YEAR = 1000,
    CENTURY_PIVOT = 69, /* as POSIX has it: 69 is 1969, and 68 is 2068 */
};

const char *const date_order_names[DATE_ORDER_COUNT] = {"dmy", "mdy", "ymd"};

bool date_order_parse(const char *name, enum date_order *order)
{
    for (*order = 0; *order < DATE_ORDER_COUNT; ++*order)
        if (text_equal(name, date_order_names[*order]))
            return true;
    return false;
}

static const char *const months[] = {"january",  "february", "march",  "april",     "may",
                                     "june",     "july",     "august", "september", "october",
                                     "november", "december", NULL};
static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday",    NULL};

/* One of a date's three parts. */
struct part {
    int value;
    size_t digits; /* 0 for the name of a month */
};

/* Each take_ function moves `*text` past what it reads. */

static bool take_word(const char **text, const char *word)
{
    size_t size = strlen(word);
    bool found = strncasecmp(*text, word, size) == 0 && !isalpha((unsigned char)(*text)[size]);
    *text += found ? size : 0;
    return found;
}

/* Its number from 1, if three or more letters begin one of `names`; else 0. */
static int take_name(const char **text, const char *const *names)
{
    size_t size = 0;
    while (isalpha((unsigned char)(*text)[size]))
        size++;
    for (int i = 0; size >= 3 && names[i]; i++)
        if (strncasecmp(*text, names[i], size) == 0) {
            *text += size;
            return i + 1;
        }
    return 0;
}

static bool take_number(const char **text, size_t most_digits, struct part *part)
{
    size_t digits = MIN(strspn(*text, DIGITS), most_digits);
    *part = (struct part){.digits = digits};
    for (; digits > 0; digits--)
        part->value = part->value * 10 + (*(*text)++ - '0');
    return part->digits > 0;
}

/* Its number, or 0. Vietnamese writes March as "thg 3" or "tháng 3". */
static int take_month(const char **text)
{
    struct part month;
    if (!take_word(text, "thg") && !take_word(text, "tháng"))
        return take_name(text, months);
    *text += strspn(*text, " ");
    return take_number(text, 2, &month) ? month.value : 0;
}

static bool take_parts(const char **text, struct part parts[static 3])
{
    if (strspn(*text, DIGITS) == 8)
        return take_number(text, 4, &parts[0]) && take_number(text, 2, &parts[1]) &&
               take_number(text, 2, &parts[2]);
    (void)(take_name(text, weekdays) || take_word(text, "ngày"));
    for (int i = 0; i < 3; i++) {
        *text += strspn(*text, " ,./-");
        if (take_word(text, "năm"))
            *text += strspn(*text, " ");
        parts[i] = (struct part){.value = take_month(text)};
        if (!parts[i].value && (!take_number(text, 4, &parts[i]) || isdigit((unsigned char)**text)))
            return false;
        (void)(take_word(text, "st") || take_word(text, "nd") || take_word(text, "rd") ||
               take_word(text, "th"));
    }
    return true;
}

static bool take_date(const char **text, enum date_order order, bool is_guess,
                      struct civil_time *civil)
{
    const char *start = *text;
    struct part parts[3];
    if (!take_parts(text, parts))
        return false;
    bool has_dashes = memchr(start, '-', (size_t)(*text - start));
    if (parts[0].digits == 4)
        order = DATE_YEAR_FIRST;
    else if (parts[0].digits == 0)
        order = DATE_MONTH_FIRST;
    else if (parts[1].digits == 0)
        order = DATE_DAY_FIRST;
    else if (is_guess && order == DATE_YEAR_FIRST && !has_dashes)
        return false; /* 26-03-08 may well begin with its year, but 26/03/08 hardly does */

    static const struct {
        int year, month, day;
    } places[] = {[DATE_DAY_FIRST] = {2, 1, 0},
                  [DATE_MONTH_FIRST] = {2, 0, 1},
                  [DATE_YEAR_FIRST] = {0, 1, 2}};
    struct part year = parts[places[order].year], day = parts[places[order].day];
    if (year.digits == 2)
        year.value += year.value < CENTURY_PIVOT ? 2000 : 1900;
    *civil = (struct civil_time){year.value, parts[places[order].month].value, day.value};
    return year.value >= FIRST_YEAR && day.digits > 0;
}

/* Writes hours, minutes and any seconds, by the 24-hour clock. SA and CH are Vietnamese. */
static bool take_time(const char **text, char *out, size_t room)
{
    struct part hour;
    if (!take_number(text, 2, &hour))
        return false;
    const char *rest = *text;
    size_t rest_size = strspn(rest, DIGITS ":.,");
    rest_size -= rest_size > 0 && rest[rest_size - 1] == ',';
    *text += rest_size + strspn(rest + rest_size, " ");
    bool is_morning = take_word(text, "am") || take_word(text, "a.m.") || take_word(text, "sa");
    bool is_afternoon =
        !is_morning && (take_word(text, "pm") || take_word(text, "p.m.") || take_word(text, "ch"));
    if (is_morning || is_afternoon) {
        if (hour.value < 1 || hour.value > 12)
            return false;
        hour.value = hour.value % 12 + (is_afternoon ? 12 : 0);
    } else if (rest_size == 0) {
        return false;
    }
    return snprintf(out, room, "T%02d%.*s", hour.value, rest_size ? (int)rest_size : 3,
                    rest_size ? rest : ":00") > 0;
}

/* Takes "GMT", "UTC+7", and JavaScript's "GMT+0700 (Indochina Time)". All else is written as it is.
 */
static void write_offset(const char *text, char *out, size_t room)
{
    if ((take_word(&text, "GMT") || take_word(&text, "UTC")) && !*text)
        text = "Z";
    const char *name = strstr(text, " (");
    int size = (int)(name && text[strlen(text) - 1] == ')' ? (size_t)(name - text) : strlen(text));
    if ((*text == '+' || *text == '-') && strspn(text + 1, DIGITS) == 1)
        snprintf(out, room, "%c0%.*s", *text, size - 1, text + 1);
    else
        snprintf(out, room, "%.*s", size, text);
}

/* Excel counts days from the end of 1899. Far smaller or larger numbers are hardly dates. */
static bool parse_count(const char *text, const char *zone, int64_t *instant_us)
{
    char number[LONGEST_DATE + 1], *end;
    snprintf(number, sizeof number, "%s", text);
    char *comma = strchr(number, ',');
    if (comma)
        *comma = '.';
    size_t digits = strspn(number, DIGITS);
    double count = strtod(number, &end);
    if (*end || end[-1] == '.' || strpbrk(number, "eExX"))
        return false;
    if (digits == 10 || digits == 13)
        return timestamp_from_epoch(count, instant_us);
    if (digits != 5)
        return false;
    double days = floor(count);
    struct civil_time civil = {1899, 12, 30 + (int)days,
                               .second = (int)lround((count - days) * 24 * 3600)};
    *instant_us = zone_from_civil(zone, civil).by_old_offset_us;
    return true;
}

/* Recent systems put a no-break space of some width before AM and PM. */
static void copy_with_plain_spaces(const char *text, char *out)
{
    while (*text) {
        size_t size = text_starts_with(text, "\u202F")   ? 3
                      : text_starts_with(text, "\u00A0") ? 2
                                                         : 0;
        *out++ = (char)(size ? ' ' : *text);
        text += MAX(size, 1);
    }
    *out = '\0';
}

static bool parse(const char *text, enum date_order order, bool is_guess, const char *zone,
                  int64_t *instant_us)
{
    char plain[LONGEST_DATE + 1] = "", time[2 * LONGEST_DATE] = "", standard[4 * LONGEST_DATE];
    if (!*text || strlen(text) > LONGEST_DATE)
        return false;
    if (isdigit((unsigned char)*text) && parse_count(text, zone, instant_us))
        return true;
    copy_with_plain_spaces(text, plain);
    text = plain;

    bool is_time_first = text[strspn(text, DIGITS)] == ':';
    struct civil_time civil;
    if ((is_time_first && !take_time(&text, time, sizeof time)) ||
        !take_date(&text, order, is_guess, &civil))
        return false;
    text += strspn(text, " ,");
    (void)(take_word(&text, "T") || take_word(&text, "at"));
    text += strspn(text, " ");
    if (*text && !is_time_first && !take_time(&text, time, sizeof time))
        return false;
    char offset[LONGEST_DATE + 2];
    write_offset(text + strspn(text, " "), offset, sizeof offset);
    snprintf(standard, sizeof standard, "%04d-%02d-%02d%s%s", civil.year, civil.month, civil.day,
             time, offset);
    return timestamp_parse(standard, zone, instant_us);
}

bool date_parse(const char *text, enum date_order order, const char *zone, int64_t *instant_us)
{
    return parse(text, order, false, zone, instant_us);
}

void date_observe(struct date_evidence *evidence, const char *text, size_t line)
{
    int64_t instants_us[DATE_ORDER_COUNT];
    bool fits[DATE_ORDER_COUNT], any_fits = false;
    for (enum date_order order = 0; order < DATE_ORDER_COUNT; order++) {
        fits[order] = parse(text, order, true, "UTC", &instants_us[order]);
        any_fits |= fits[order];
    }
    /* What is no date in any order says nothing of the column. */
    for (int a = 0; any_fits && a < DATE_ORDER_COUNT; a++) {
        if (!fits[a] && !evidence->ruled_out[a])
            evidence->ruled_out[a] = line;
        for (int b = 0; b < DATE_ORDER_COUNT; b++)
            if (fits[a] && fits[b] && instants_us[a] != instants_us[b] && !evidence->differs[a][b])
                evidence->differs[a][b] = line;
    }
}

struct date_verdict date_judge(const struct date_evidence *evidence)
{
    size_t last_line = 0;
    for (enum date_order order = 0; order < DATE_ORDER_COUNT; order++) {
        last_line = MAX(last_line, evidence->ruled_out[order]);
        if (evidence->ruled_out[order])
            continue;
        for (enum date_order other = order + 1; other < DATE_ORDER_COUNT; other++)
            if (!evidence->ruled_out[other] && evidence->differs[order][other])
                return (struct date_verdict){DATE_AMBIGUOUS, order, other,
                                             evidence->differs[order][other]};
        return (struct date_verdict){DATE_SETTLED, order};
    }
    return (struct date_verdict){DATE_MIXED, .line = last_line};
}
