/* The kinds of job that a worker can run. Adding one is a handler and a row in job_types.c. */
#pragma once

#include "common/db/db.h"
#include "common/queue/job.h"
#include "common/redis/client.h"

/* Jobs of one type, in the order of their queue, from any number of tenants. */
struct batch {
    struct db_transaction *transaction; /* begun and committed by the worker */
    struct arena *arena;                /* released after the commit */
    struct job **jobs;
    size_t count;
};

/* A job that waits on the network or on a command, on a thread of its own. */
struct errand {
    struct job *job;
    struct arena *arena;  /* lasts until the job is settled */
    struct db_pool *pool; /* has few connections: never hold a transaction while waiting */
    struct redis *redis;  /* shared with the other errands, so for quick commands only */

    /* Set when it is cancelled, or its worker cannot wait for it. Return soon, with any verdict. */
    atomic_bool abandoned;
};

#define JOB_COMMAND_PREFIX "run."

struct job_type {
    const char *name; /* one that ends in a dot stands for all that begin with it */

    /*
     * Load, decide, persist. It must do nothing for a job whose effects are already stored, since
     * any job may come twice, even within one batch. It need not look for failures: if the
     * transaction fails, the worker runs it again, on fewer jobs if need be. A unique violation
     * is taken as a race with another worker, and costs nothing but the second run.
     * Each job succeeds unless this gives it another verdict, with an error. If the type has no
     * `perform`, JOB_PERFORM means that its turn did not come: it is in the next batch.
     */
    void (*run)(struct batch *batch);
    size_t most_at_once; /* in one batch; 0 for as many as were taken */
    bool may_be_slow;    /* so it never gets the last connection, as db_limit_statements() asks */
    bool only_with_row;  /* this entry is for jobs that have a row; a later one takes the rest */

    /*
     * Optional. Records in Postgres that these jobs are given up on, each with its `error`. It
     * may set the verdict of one that turns out to need no burial back to JOB_SUCCEEDED. It must
     * not parse the body of a `suspect` job, as that may be what kills workers.
     */
    void (*record_death)(struct batch *batch);

    /*
     * Optional, for what must not hold up a transaction. It gets each job that `run` gave the
     * verdict JOB_PERFORM, or every job if there is no `run`. The job succeeds unless it is given
     * another verdict through loop/verdict.h. It happens at least once, rather than exactly once.
     */
    void (*perform)(struct errand *errand);
    bool is_command; /* each is a process, so only HOOKFLEET_COMMANDS run at once */

    /*
     * Optional, in place of `record_death`. Records the verdict of each job that was performed,
     * and of any other that failed or died. It must be safe to repeat.
     */
    void (*record)(struct batch *batch);

    /*
     * Optional. Gets copies of the jobs being performed, about once a second, and abandons those
     * whose verdict it changes from JOB_PERFORM.
     */
    void (*review)(struct batch *batch);
};

/* For a job of no known type, one that is all NULL. */
const struct job_type *job_type_of(const struct job *job);
