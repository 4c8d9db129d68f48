/* Calendar dates, which belong to no time zone. A date is a count of days since 1970-01-01. */
#pragma once

#include "common/base/basics.h"

/* Stands for no date, and is earlier than every real one. */
#define DATE_NONE INT32_MIN

/* Reads exactly YYYY-MM-DD, of the years 1000 to 9999. `text` may be NULL. */
MUST_CHECK bool date_read(const char *text, int32_t *date);

/* The date that `text` spells, or else `otherwise`. */
int32_t date_or(const char *text, int32_t otherwise);

struct date_text {
    char text[16];
};

struct date_text date_text(int32_t date);

/* 0 for Monday. */
int date_weekday(int32_t date);

/* The date that the zone's calendars show at that instant. */
int32_t date_in_zone(const char *zone, int64_t instant_us);

/* `month` is from 1 to 12. */
int date_days_in_month(int year, int month);
