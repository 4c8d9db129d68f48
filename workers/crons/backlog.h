/* Chores that work through a backlog of rows, a bounded transaction at a time. */
#pragma once

#include "workers/job_types.h"

#define DAYS(count) (&(const int){count})

struct backlog_rule {
    const char *name; /* of its count in the job's result */

    /* Changes up to :most rows that are older than :days. A tenant's cron also gives :tenant_id. */
    const char *sql;
    const int *days;
};

/* Repeats each rule until it has no more to do. What it has no time for, the next run does. */
void backlog_work_off(struct errand *errand, const struct backlog_rule *rules, size_t count);
