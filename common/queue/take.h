/* A worker's side of a queue: taking jobs, and saying what became of them. */
#pragma once

#include "common/queue/queue.h"

struct jobs {
    struct job **items;
    size_t count;
};

/* Takes up to `most` ready jobs for `worker`, waiting up to `block_ms` for the first. */
MUST_CHECK bool queue_take(struct queue queue, const char *worker, size_t most, int block_ms,
                           struct arena *arena, struct jobs *taken, struct error *error);

/*
 * Has other ready jobs pass those of a type, if one is given, and those of some tenants, which end
 * in NULL. Returns how many others there are; 0 on failure.
 */
size_t queue_overtake(struct queue queue, const char *type_prefix, const char *const *tenants);

/* Fetches the args and body of a job that has a `payload_id`. ERROR_INVALID if they are gone. */
MUST_CHECK bool queue_load_payload(struct queue queue, struct arena *arena, struct job *job,
                                   struct error *error);

/*
 * Notes that a suspect job is about to run alone, so that a crash now is held against it only.
 * Clears `still_held` if the job has been given to another worker.
 */
MUST_CHECK bool queue_mark_running(struct queue queue, const char *worker, const struct job *job,
                                   bool *still_held, struct error *error);

/*
 * Carries out each job's verdict: deletes it, sets it aside until its `due_us`, or buries it.
 * It skips a job that has been given to another worker, and is safe to repeat.
 */
MUST_CHECK bool queue_settle(struct queue queue, struct jobs jobs, struct error *error);

/* Puts back whatever Redis thinks that `worker` has, other than the jobs that it really holds. */
MUST_CHECK bool queue_release(struct queue queue, const char *worker, struct jobs held,
                              struct error *error);

/* Puts back all that `worker` has, and ends its lease. */
MUST_CHECK bool queue_leave(struct queue queue, const char *worker, struct error *error);
