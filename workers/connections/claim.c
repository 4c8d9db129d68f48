#include "workers/connections/claim.h"

#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/settings.h"
#include "workers/connections/claim.sql.h"
#include "workers/connections/run.h"
#include "workers/crons/runs.h"
#include "workers/jobs/ledger.h"

/* Longer than a job's own lease, so that a dead worker's job is usually back before it lapses. */
static const char *lease_ms(struct arena *arena)
{
    return arena_format(arena, "%d", 3 * settings.lease_ms);
}

bool claim_is_free(const struct connection *connection, struct uuid job_id)
{
    return uuid_is_nil(connection->run_job_id) || uuid_equal(connection->run_job_id, job_id) ||
           connection->run_has_lapsed;
}

void claim_take(struct db_transaction *transaction, const struct connection *connection,
                struct uuid job_id, struct uuid token)
{
    db_send(transaction, sql_take_claim,
            DB_ARGUMENTS({"id", uuid_text(connection->id).text}, {"job_id", uuid_text(job_id).text},
                         {"token", uuid_text(token).text},
                         {"lease_ms", lease_ms(transaction->arena)}));
}

void claim_release(struct db_transaction *transaction, const struct connection *connection,
                   const struct job *put_off)
{
    const char *reason =
        put_off ? utf8_clean(transaction->arena, bytes_of(put_off->error), KIB) : NULL;
    db_send(transaction, sql_release_claim,
            DB_ARGUMENTS({"id", uuid_text(connection->id).text}, {"wait_reason", reason},
                         {"waits_until", put_off ? clock_text(put_off->due_us).text : NULL}));
}

void claim_end_sync(struct db_transaction *transaction, struct connection *connection,
                    const json_t *result)
{
    db_send(transaction, sql_note_last_sync,
            DB_ARGUMENTS({"id", uuid_text(connection->id).text},
                         {"result", json_text(transaction->arena, result)}));
    connection_audit(transaction, connection, "connection.synced", json_deep_copy(result));
    bool failed = text_equal(json_get_text(result, "status"), "error");
    if (connection->state == CONNECTION_SYNCING)
        connection_move(transaction, connection,
                        failed ? CONNECTION_SYNC_FAILED : CONNECTION_CONNECTED,
                        failed ? json_get_text(result, "error") : NULL);
}

void claim_end_orphan(struct db_transaction *transaction, struct connection *connection)
{
    claim_release(transaction, connection, NULL);
    if (connection->state != CONNECTION_SYNCING)
        return;
    json_t *result = json_pack("{ss ss si}", "status", "error", "error",
                               "the sync was cut off before its end", "issuesProcessed", 0);
    claim_end_sync(transaction, connection, json_keep(transaction->arena, result));
}

static void end_orphans(struct db_transaction *transaction, const struct db_result *found)
{
    db_wait(transaction);
    for (size_t i = 0; i < found->row_count; i++) {
        struct db_row row = db_row(found, i);
        struct connection connection;
        if (connection_lock(transaction, db_text(row, "slug"), db_uuid(row, "id"), &connection))
            claim_end_orphan(transaction, &connection);
    }
}

void connection_runs_end_lapsed(struct batch *batch)
{
    const struct db_result *lapsed = db_send(batch->transaction, sql_find_lapsed_claims, NULL);
    end_orphans(batch->transaction, lapsed);
    for (size_t i = 0; i < batch->count; i++)
        batch->jobs[i]->result = arena_format(batch->arena, "{\"ended\":%zu}", lapsed->row_count);
    cron_runs_record(batch);
}

static struct batch those_with_rows(const struct batch *batch)
{
    struct batch part = *batch;
    part.jobs = ARENA_ARRAY(batch->arena, struct job *, batch->count);
    part.count = 0;
    for (size_t i = 0; i < batch->count; i++)
        if (batch->jobs[i]->has_row)
            part.jobs[part.count++] = batch->jobs[i];
    return part;
}

void connection_jobs_start(struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        if (!batch->jobs[i]->has_row)
            batch->jobs[i]->verdict = JOB_PERFORM;
    struct batch with_rows = those_with_rows(batch);
    ledger_start(&with_rows);
}

/* A failure that was spared the dead-letter queue is still one to whoever looks at its cron. */
static void record_cron_runs(const struct batch *batch)
{
    struct batch shown = *batch;
    shown.jobs = ARENA_ARRAY(batch->arena, struct job *, batch->count);
    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = shown.jobs[i] = ARENA_NEW(batch->arena, struct job);
        *job = *batch->jobs[i];
        if (job->verdict == JOB_SUCCEEDED && job->error)
            job->verdict = JOB_DEAD;
    }
    cron_runs_record(&shown);
}

void connection_jobs_record(struct batch *batch)
{
    struct batch with_rows = those_with_rows(batch);
    ledger_record(&with_rows);
    record_cron_runs(batch);

    /* One that killed its workers never got to release its claim. */
    struct db_rows *dead = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        if (batch->jobs[i]->verdict == JOB_DEAD)
            db_put_uuid(dead, "job_id", batch->jobs[i]->id);
    if (db_rows_count(dead) > 0)
        end_orphans(batch->transaction,
                    db_send_rows(batch->transaction, sql_find_claims_of_jobs, dead, NULL));
}

void connection_jobs_review(struct batch *batch)
{
    struct db_rows *running = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++)
        db_put_uuid(running, "job_id", batch->jobs[i]->id);
    db_send_rows(batch->transaction, sql_renew_claims, running,
                 DB_ARGUMENTS({"lease_ms", lease_ms(batch->arena)}));
    struct batch with_rows = those_with_rows(batch);
    ledger_review(&with_rows);
}
