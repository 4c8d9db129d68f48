#include "workers/pancake/recovery.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/rules/timestamp.h"
#include "workers/loop/verdict.h"
#include "workers/pancake/client.h"
#include "workers/pancake/recovery.sql.h"
#include "workers/pancake/scan.h"
#include "workers/pancake/state.h"

/* A window that is open at its end reaches this far ahead, in case Pancake's times do. */
#define LOOK_AHEAD_US (24 * 3600 * MICROSECONDS_PER_SECOND)

enum {
    MISSES_WORTH_A_WARNING = 6,
};

/* Leads that were fetched now would only be skipped. */
static const char *unless_switched_on(struct connection_run *run,
                                      struct db_transaction *transaction)
{
    return pancake_state_open(transaction, &run->connection)
               ? NULL
               : "webhookEnabled or the module pancake_integration is switched off";
}

static const char *unless_poll_is_due(struct connection_run *run,
                                      struct db_transaction *transaction)
{
    const struct job *job = run->errand->job;
    bool is_manual = json_is_true(json_object_get(job->args, "manual"));
    const struct db_result *due =
        pancake_state_query(transaction, &run->connection, sql_poll_is_due,
                            DB_ARGUMENTS({"manual", is_manual ? "true" : "false"},
                                         {"job_id", uuid_text(job->id).text}));
    return due->row_count ? unless_switched_on(run, transaction) : "no poll is due";
}

static const char *unless_owed(struct connection_run *run, struct db_transaction *transaction)
{
    const struct db_result *owed =
        pancake_state_query(transaction, &run->connection, sql_reconciliation_is_owed, NULL);
    return owed->row_count ? unless_switched_on(run, transaction) : "no reconciliation is owed";
}

/* Scans from the time that `begin_sql` returns, if any, up to the present. */
static void scan_to_present(struct connection_run *run, const char *begin_sql,
                            struct scan_plan plan)
{
    struct db_transaction *transaction = connection_run_begin(run, run->errand->arena);
    if (!transaction)
        return;
    const struct db_result *begun =
        pancake_state_send(transaction, &run->connection, begin_sql, NULL);
    if (!errand_commit(run->errand, transaction) || begun->row_count == 0)
        return;
    plan.from_us = db_integer(db_row(begun, 0), "from_us");
    plan.to_us = clock_now_us() + LOOK_AHEAD_US;
    pancake_scan(run, &plan);
}

static void poll_leads(struct connection_run *run)
{
    scan_to_present(
        run, sql_begin_poll,
        (struct scan_plan){"polled", .found_sql = sql_count_polled, .finish_sql = sql_finish_poll});
}

static void reconcile(struct connection_run *run)
{
    scan_to_present(run, sql_begin_reconciliation,
                    (struct scan_plan){"reconciled", .found_sql = sql_count_missed,
                                       .finish_sql = sql_finish_reconciliation});
    int64_t missed = json_get_integer(run->result, "issuesProcessed");
    if (missed >= MISSES_WORTH_A_WARNING)
        log_warning("reconciliation found leads that were missed", "tenant", run->connection.tenant,
                    "connection", uuid_text(run->connection.id).text, "count", LOG_NUMBER(missed));
}

static bool read_time(const struct job *job, const char *name, int64_t *instant_us)
{
    const char *text = json_get_text(job->args, name);
    return text && timestamp_parse(text, NULL, instant_us);
}

static void backfill(struct connection_run *run)
{
    struct job *job = run->errand->job;
    struct scan_plan plan = {"backfilled", .wants_switched_off = true};
    if (read_time(job, "from", &plan.from_us) && read_time(job, "to", &plan.to_us))
        pancake_scan(run, &plan);
    else
        verdict_give_up(job, "args.from and args.to must be times such as 2026-05-15T02:30:00Z");
}

#define SYNC(...) (&(const struct connection_task){CONNECTION_TASK_SYNC, PANCAKE_KEY, __VA_ARGS__})

void pancake_poll_perform(struct errand *errand)
{
    connection_run(errand,
                   SYNC(.ticks_often = true, .excuse = unless_poll_is_due, .work = poll_leads));
}

void pancake_reconcile_perform(struct errand *errand)
{
    connection_run(errand, SYNC(.excuse = unless_switched_on, .work = reconcile));
}

void pancake_reconcile_again_perform(struct errand *errand)
{
    connection_run(errand, SYNC(.ticks_often = true, .excuse = unless_owed, .work = reconcile));
}

void pancake_backfill_perform(struct errand *errand)
{
    connection_run(errand, SYNC(.excuse = unless_switched_on, .work = backfill));
}
