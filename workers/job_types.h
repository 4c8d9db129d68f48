/* The kinds of job that a worker can run. Adding one is a handler and a row in job_types.c. */
#pragma once

#include "common/db/db.h"
#include "common/queue/job.h"

/* Jobs of one type, in the order of their queue, from any number of tenants. */
struct batch {
    struct db_transaction *transaction; /* begun and committed by the worker */
    struct arena *arena;                /* released after the commit */
    struct job **jobs;
    size_t count;
};

struct job_type {
    const char *name;

    /*
     * Load, decide, persist. It must do nothing for a job whose effects are already stored, since
     * any job may come twice, even within one batch. It need not look for failures: if the
     * transaction fails, the worker runs it again, on fewer jobs if need be. A unique violation
     * is taken as a race with another worker, and costs nothing but the second run.
     * Each job succeeds unless this gives it another verdict, with an error.
     */
    void (*run)(struct batch *batch);

    /*
     * Optional. Records in Postgres that these jobs are given up on, each with its `error`. It
     * may set the verdict of one that turns out to need no burial back to JOB_SUCCEEDED. It must
     * not parse the body of a `suspect` job, as that may be what kills workers.
     */
    void (*record_death)(struct batch *batch);
};

/* NULL if there is no such type. */
const struct job_type *job_type_find(const char *name);
