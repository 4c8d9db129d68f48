/* Runs jobs in as few transactions as will succeed, so that a bad job fails alone. */
#pragma once

#include "common/queue/take.h"
#include "workers/job_types.h"

struct run {
    struct db_pool *pool;
    struct arena *arena; /* for the jobs' errors */
    bool cut_off;        /* from Postgres, for a whole lease: another worker may have better luck */
};

/*
 * Gives jobs of one type their verdicts, and has their failures recorded. It waits out a short
 * Postgres outage. Returns the jobs that have a verdict: all of them, unless shutdown is requested
 * or the run is cut off.
 */
struct jobs runner_run(struct run *run, const struct job_type *type, struct jobs jobs);

/* Likewise records the verdicts of jobs that were performed. Returns those that it got to. */
struct jobs runner_record(struct run *run, const struct job_type *type, struct jobs jobs);

/* Returns once Postgres answers with a current schema, or at shutdown. */
void runner_await_postgres(struct db_pool *pool);
