/* Dates and times as spreadsheets write them, and working out a column's order of day and month. */
#pragma once

#include "common/base/basics.h"

enum date_order {
    DATE_DAY_FIRST,
    DATE_MONTH_FIRST,
    DATE_YEAR_FIRST,
    DATE_ORDER_COUNT,
};

/* "dmy", "mdy" and "ymd". */
extern const char *const date_order_names[DATE_ORDER_COUNT];
MUST_CHECK bool date_order_parse(const char *name, enum date_order *order);

/*
 * Reads 2026-03-08, 8/3/2026, 8.3.26, 08-Mar-26, "Sunday, March 8th, 2026" or 20260308, each
 * perhaps with a time such as 7:05 PM and an offset; Excel's count of days; or a count of seconds
 * or milliseconds since 1970. `order` matters only where the text allows more than one.
 */
MUST_CHECK bool date_parse(const char *text, enum date_order order, const char *zone,
                           int64_t *instant_us);

/* What the cells of a column have shown so far. It starts zeroed. Each number is a line, or 0. */
struct date_evidence {
    size_t ruled_out[DATE_ORDER_COUNT];
    size_t differs[DATE_ORDER_COUNT][DATE_ORDER_COUNT]; /* the two read one cell differently */
};

void date_observe(struct date_evidence *evidence, const char *text, size_t line);

struct date_verdict {
    enum {
        DATE_SETTLED,
        DATE_AMBIGUOUS, /* `line` can be read in `order` and in `other` */
        DATE_MIXED,     /* by `line`, every order has been ruled out */
    } kind;
    enum date_order order, other;
    size_t line;
};

struct date_verdict date_judge(const struct date_evidence *evidence);
