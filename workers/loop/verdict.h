/* The retry policy: what becomes of a job that did not succeed. `cause` must outlive the job. */
#pragma once

#include "workers/job_types.h"

enum {
    MOST_CRASHES = 4,
};

/* Uses an attempt. The job is retried after a backoff, or dies if that was its last. */
void verdict_fail(struct job *job, const char *cause);

/* Uses none: the job waits at least `wait_ms`. After a day of nothing else, it is a failure. */
void verdict_snooze(struct job *job, const char *cause, int64_t wait_ms);

/* For a job that is another worker's to run: it waits a while, and nothing is held against it. */
void verdict_leave(struct job *job);

/* For what no retry can mend. */
void verdict_give_up(struct job *job, const char *cause);

/* For a transaction that failed: snoozes the job if that was not its fault, and else fails it. */
void verdict_blame_store(struct job *job, struct arena *arena, const struct error *error);

/* Commits, or else gives the errand's job the verdict that the failure calls for. */
MUST_CHECK bool errand_commit(struct errand *errand, struct db_transaction *transaction);

/* The wait after that many failures: doubling up to a cap, less up to half of it at random. */
int64_t verdict_backoff_ms(int failures);
