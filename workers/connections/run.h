/*
 * A run: an errand that calls a connection's service with its credentials. Its job has
 * `args.connectionId`, and may come from a route, a cron or another job. Its type's row is
 * CONNECTION_JOB_TYPE(name, perform), where `perform` hands a task to connection_run().
 *
 * Runs of one connection never overlap, whichever lanes their jobs are in. Each holds a claim on
 * the connection's row, which lapses soon after its worker dies; a job that finds it held is
 * snoozed. Tests alone need no claim.
 */
#pragma once

#include "workers/connections/connection.h"
#include "workers/job_types.h"

struct connection_run {
    struct errand *errand;
    struct connection connection; /* as it was when the run began */
    const char *secret;           /* the one that the task names, opened */

    /*
     * The job's result, for `work` to add to. A test's gains `connected` and, unless it has one,
     * `message`. Any other's gains `error` and `status`: "error" if the job failed, or else what
     * `work` put there, such as "partial", or else "success". A sync's has `issuesProcessed`.
     */
    json_t *result;

    /* For `work` to set. Any other failure is the job's verdict, through loop/verdict.h. */
    const char *rejection; /* why the service refused the credentials */

    /* Private. */
    const struct connection_task *task;
    struct uuid token;
    const char *breaker;
    bool is_stopped;
};

struct connection_task {
    enum {
        CONNECTION_TASK_CHORE, /* leaves the connection's state and last sync alone */
        CONNECTION_TASK_SYNC,  /* is SYNCING meanwhile, and becomes the connection's last sync */
        CONNECTION_TASK_TEST,  /* is tried once, and in any state but DISCONNECTED */
    } kind;
    const char *secret; /* the name of the one it needs, if any. Each use is audited */
    bool needs_polling;
    bool ticks_often; /* so a tick neither waits for another run nor is ever buried */

    /* Optional. Why there is nothing to do, or NULL. It is asked with the connection locked. */
    const char *(*excuse)(struct connection_run *run, struct db_transaction *transaction);

    /* If it leaves the job succeeded, the credentials count as accepted. */
    void (*work)(struct connection_run *run);
};

/*
 * A job that finds nothing to do succeeds, with the `status` "skipped" and the `reason`. One whose
 * caller waits for it (`args.awaited`) never dies: its result tells of the failure.
 */
void connection_run(struct errand *errand, const struct connection_task *task);

/*
 * For `work`: begins a transaction in `arena`, which cannot outlast the run's claim. NULL, with the
 * job's verdict given, if the run must stop: it was abandoned or overtaken, the connection is no
 * longer live, or Postgres is away.
 */
struct db_transaction *connection_run_begin(struct connection_run *run, struct arena *arena);

/* The name of the connection's circuit breaker, for fetch(); NULL for a test, which bypasses it. */
const char *connection_run_breaker(const struct connection_run *run);

#define CONNECTION_JOB_TYPE(type_name, type_perform)                                               \
    {                                                                                              \
        .name = (type_name), .run = connection_jobs_start, .perform = (type_perform),              \
        .record = connection_jobs_record, .review = connection_jobs_review                         \
    }

/* These keep the job's row if it has one, its cron's last run if it has one, and its claim. */
void connection_jobs_start(struct batch *batch);
void connection_jobs_record(struct batch *batch);
void connection_jobs_review(struct batch *batch);

/* A cron's `run`: ends the runs whose claims have lapsed, as their jobs may never come back. */
void connection_runs_end_lapsed(struct batch *batch);
