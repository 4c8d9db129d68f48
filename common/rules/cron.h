/* Cron expressions, and the instants at which they tick. docs/scheduler.md gives the rules. */
#pragma once

#include "common/base/error.h"

#define CRON_NEVER INT64_MAX

/* Each field is a set: bit N stands for the value N. */
struct cron {
    uint64_t seconds, minutes, hours, days, months, weekdays;
    bool either_day;    /* a day need only match one of `days` and `weekdays` */
    bool is_fixed_time; /* so it ticks once even if a clock change skips or repeats its time */
};

/* Reads five fields, six with seconds first, or a name such as @daily. Errors name the field. */
MUST_CHECK bool cron_parse(const char *text, struct cron *cron, struct error *error);

/* The first tick that is later than `after_us`, or CRON_NEVER. */
int64_t cron_next(const struct cron *cron, const char *zone, int64_t after_us);

/* The last tick up to `until_us`, given any one that is no later. */
int64_t cron_latest(const struct cron *cron, const char *zone, int64_t tick_us, int64_t until_us);
