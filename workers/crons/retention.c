#include "workers/crons/retention.h"

#include "common/base/clock.h"
#include "common/settings.h"
#include "workers/crons/retention.sql.h"
#include "workers/loop/verdict.h"

enum {
    BATCH = 2000,
    LONGEST_RUN_MS = 5 * 60 * 1000,
};

#define DAYS(count) (&(const int){count})

static const struct rule {
    const char *name; /* in the result */
    const char *sql;
    const int *days;
} rules[] = {
    {"jobs", sql_expire_jobs, &settings.job_retention_days},
    {"deliveries", sql_expire_deliveries, &settings.delivery_retention_days},
    {"rejectedEvents", sql_expire_rejected_events, DAYS(7)},
    {"ticksOfRemovedSchedules", sql_expire_ticks, DAYS(0)},
};

/* Returns how many rows went. A failure is the job's, but does not stop the other rules. */
static size_t delete_batch(struct errand *errand, const struct rule *rule)
{
    struct arena arena = {0};
    struct error error;
    struct db_transaction *transaction = db_begin(errand->pool, &arena);
    const struct db_result *deleted =
        db_send(transaction, rule->sql,
                DB_ARGUMENTS({"days", arena_format(&arena, "%d", *rule->days)},
                             {"most", arena_format(&arena, "%d", BATCH)}));
    bool committed = db_commit(transaction, &error);
    size_t count = committed ? deleted->rows_changed : 0;
    arena_release(&arena);

    if (!committed && !errand->job->error) {
        const char *cause = arena_format(errand->arena, "%s: %s", rule->name, error.message);
        if (error_is_outage(&error) || error.kind == ERROR_BUSY)
            verdict_snooze(errand->job, cause, 0);
        else
            verdict_fail(errand->job, cause);
    }
    return count;
}

void retention_perform(struct errand *errand)
{
    size_t totals[COUNT_OF(rules)] = {0};
    bool is_done[COUNT_OF(rules)] = {0};
    int64_t deadline_ms = clock_monotonic_ms() + LONGEST_RUN_MS;
    errand->job->error = NULL;

    /* The rules take turns, so that one's backlog delays no other. */
    for (bool more = true; more && !errand->abandoned && clock_monotonic_ms() < deadline_ms;) {
        more = false;
        for (size_t i = 0; i < COUNT_OF(rules); i++) {
            size_t count = is_done[i] ? 0 : delete_batch(errand, &rules[i]);
            totals[i] += count;
            is_done[i] = count < BATCH;
            more = more || !is_done[i];
        }
    }

    json_t *result = json_keep(errand->arena, json_object());
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        json_object_set_new(result, rules[i].name, json_integer((json_int_t)totals[i]));
    errand->job->result = json_text(errand->arena, result);
}
