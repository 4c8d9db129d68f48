#include "workers/crons/events.h"

#include "common/base/log.h"
#include "common/db/rows.h"
#include "common/db/views.sql.h"
#include "common/jobs/events.sql.h"
#include "common/settings.h"
#include "workers/crons/backlog.h"
#include "workers/crons/events.sql.h"
#include "workers/loop/verdict.h"

enum {
    MOST_RETRIES = 3,
    RETRY_BATCH = 500,
};

struct retry_tally {
    struct uuid last_id;
    size_t retried, given_up;
};

/* Returns whether there may be more. */
static bool retry_batch(struct errand *errand, struct arena *arena, struct retry_tally *tally)
{
    struct db_transaction *transaction = db_begin(errand->pool, arena);
    const struct db_result *dead =
        db_query(transaction, sql_lock_dead_events,
                 DB_ARGUMENTS({"tenant_id", json_get_text(errand->job->args, "tenantId")},
                              {"after", uuid_text(tally->last_id).text},
                              {"most", arena_format(arena, "%d", RETRY_BATCH)}));
    struct db_rows *retried = db_rows_new(arena), *spent = db_rows_new(arena);
    for (size_t i = 0; i < dead->row_count; i++) {
        int64_t retries = db_integer(db_row(dead, i), "retries");
        struct db_rows *rows = retries < MOST_RETRIES ? retried : spent;
        tally->last_id = db_uuid(db_row(dead, i), "id");
        db_put_uuid(rows, "id", tally->last_id);
        db_put_integer(rows, "number", retries + 1);
    }
    db_send_rows(transaction,
                 arena_format(arena, "WITH chosen AS (SELECT unnest(:id) AS id), %s",
                              sql_replay_chosen_events),
                 retried, NULL);
    db_send_rows(transaction, sql_count_event_retries, retried, NULL);
    db_send_rows(transaction, sql_give_up_on_events, spent, NULL);

    if (!errand_commit(errand, transaction))
        return false;
    tally->retried += db_rows_count(retried);
    tally->given_up += db_rows_count(spent);
    return dead->row_count == RETRY_BATCH;
}

void events_retry_perform(struct errand *errand)
{
    struct retry_tally tally = {0};
    for (bool more = true; more && !errand->abandoned;) {
        struct arena arena = {0};
        more = retry_batch(errand, &arena, &tally);
        arena_release(&arena);
    }
    if (tally.given_up > 0)
        log_error("events have failed permanently", "tenant", errand->job->tenant, "count",
                  LOG_NUMBER(tally.given_up));
    errand->job->result = arena_format(errand->arena, "{\"retried\":%zu,\"permanentlyFailed\":%zu}",
                                       tally.retried, tally.given_up);
}

void events_hide_tests_perform(struct errand *errand)
{
    backlog_work_off(errand, &(struct backlog_rule){"hidden", sql_hide_test_events, DAYS(1)}, 1);
}

void events_archive_perform(struct errand *errand)
{
    const char *sql = arena_format(errand->arena, "WITH shown AS NOT MATERIALIZED (%s), %s",
                                   sql_event_view, sql_archive_events);
    backlog_work_off(errand, &(struct backlog_rule){"archived", sql, &settings.event_archive_days},
                     1);
}
