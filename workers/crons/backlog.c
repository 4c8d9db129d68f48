#include "workers/crons/backlog.h"

#include "common/base/clock.h"
#include "workers/loop/verdict.h"

enum {
    BATCH = 2000,
    LONGEST_RUN_MS = 5 * 60 * 1000,
};

/* Returns how many rows it changed. A failure is the job's, but does not stop the other rules. */
static size_t run_batch(struct errand *errand, const struct backlog_rule *rule)
{
    struct arena arena = {0};
    struct error error;
    struct db_transaction *transaction = db_begin(errand->pool, &arena);
    const struct db_result *changed =
        db_send(transaction, rule->sql,
                DB_ARGUMENTS({"days", arena_format(&arena, "%d", *rule->days)},
                             {"most", arena_format(&arena, "%d", BATCH)},
                             {"tenant_id", json_get_text(errand->job->args, "tenantId")}));
    bool committed = db_commit(transaction, &error);
    size_t count = committed ? changed->rows_changed : 0;
    arena_release(&arena);

    if (!committed && !errand->job->error) {
        error_set(&error, error.kind, "%s: %s", rule->name, error.message);
        verdict_blame_store(errand->job, errand->arena, &error);
    }
    return count;
}

void backlog_work_off(struct errand *errand, const struct backlog_rule *rules, size_t count)
{
    size_t *totals = ARENA_ARRAY(errand->arena, size_t, count);
    bool *is_done = ARENA_ARRAY(errand->arena, bool, count);
    int64_t deadline_ms = clock_monotonic_ms() + LONGEST_RUN_MS;
    errand->job->error = NULL;

    /* The rules take turns, so that one's backlog delays no other. */
    for (bool more = true; more && !errand->abandoned && clock_monotonic_ms() < deadline_ms;) {
        more = false;
        for (size_t i = 0; i < count; i++) {
            size_t changed = is_done[i] ? 0 : run_batch(errand, &rules[i]);
            totals[i] += changed;
            is_done[i] = changed < BATCH;
            more = more || !is_done[i];
        }
    }

    json_t *result = json_keep(errand->arena, json_object());
    for (size_t i = 0; i < count; i++)
        json_object_set_new(result, rules[i].name, json_integer((json_int_t)totals[i]));
    errand->job->result = json_text(errand->arena, result);
}
