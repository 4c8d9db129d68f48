/* The rows of users' jobs: whether each is still to run, and what came of it. */
#pragma once

#include "workers/job_types.h"

/*
 * For a type's `run`. Locks the jobs' rows, making those that are missing. Gives JOB_PERFORM to
 * each that is to run now, and another verdict to one that has already ended.
 */
void ledger_claim(struct batch *batch);

/* ledger_claim() without the locks, for a type that locks and checks each row at its turn. */
void ledger_consult(struct batch *batch);

/* What those do with each row, which has `state`, `replay`, `attempts`, `error` and `due_us`. */
void ledger_judge(struct job *job, struct db_row row);

/* The part of the batch that was given JOB_PERFORM. */
struct batch ledger_claimed(const struct batch *batch);

/* A `run` for a type that has a `perform`: ledger_claim(), and notes that the jobs have started. */
void ledger_start(struct batch *batch);

/* A type's `record`. Writes each job's state, result and attempt. It is safe to repeat. */
void ledger_record(struct batch *batch);

/* A type's `review`: gives JOB_SUCCEEDED, which abandons it, to each job that was cancelled. */
void ledger_review(struct batch *batch);
