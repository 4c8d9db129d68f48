/*
 * A scan reads the leads that were modified in a window, and queues an event for each that we have
 * not heard of. Polling, reconciliation and backfill differ only in their windows. Each page is
 * committed with its cursor, so a job that is put off, fails or is killed goes on where it was.
 */
#pragma once

#include "workers/connections/run.h"

struct scan_plan {
    const char
        *origin; /* "polled", "reconciled" or "backfilled"; the events' type is pancake.ORIGIN */
    int64_t from_us, to_us;
    bool wants_switched_off; /* also those whose webhook came while a switch was off */
    const char *found_sql;   /* optional; gets the :modified_on of each page's new records */
    const char *finish_sql;  /* optional; gets :began_at, with the last page */
};

/* The result gains `from`, `seen`, `unreadable`, and as `issuesProcessed` the new events. */
void pancake_scan(struct connection_run *run, const struct scan_plan *plan);
