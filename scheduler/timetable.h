/* Every timer, in memory: one for each schedule, and those of the built-in crons. */
#pragma once

#include "common/db/db.h"
#include "common/rules/cron.h"

struct timer {
    struct uuid id, tenant_id;
    const char *tenant, *queue, *zone;
    const char *job; /* a job's line if it is built in, and otherwise what its user wrote */
    struct cron cron;
    bool is_built_in;
    bool collapses; /* of the ticks that it missed, only the latest is owed */

    int64_t next_us; /* the first tick that Redis has not confirmed */
    int64_t last_us; /* the last that it has, if Postgres has yet to hear of it; else 0 */
};

/* A zeroed one is empty. */
struct timetable {
    struct arena arena;
    struct uuid version;
    struct timer *timers; /* sorted by queue */
    size_t count;
};

/* What Postgres has now. If it is not the timetable's, that is out of date. */
MUST_CHECK bool timetable_read_version(struct db_pool *pool, struct uuid *version,
                                       struct error *error);

/* Reads the timers anew. Each goes on from the last tick that was saved. */
MUST_CHECK bool timetable_load(struct timetable *timetable, struct db_pool *pool,
                               struct error *error);

/* Notes the timers' last ticks in Postgres. */
MUST_CHECK bool timetable_save(struct timetable *timetable, struct db_pool *pool,
                               struct error *error);

void timetable_clear(struct timetable *timetable);
