#include "workers/changes/execute.h"

#include "common/records/read.h"
#include "common/records/views.sql.h"
#include "workers/changes/execute.sql.h"
#include "workers/changes/persist.h"
#include "workers/jobs/ledger.h"

/* A rename rewrites every entity of its type in one statement. */
#define STATEMENT_TIMEOUT_MS (10 * 60 * 1000)

/* The result that makes the waiting call fail; see ingress/api/await.h. */
static const char *refusal(struct arena *arena, int status, const char *code, const char *message,
                           const struct operation *culprit)
{
    json_t *result = json_pack("{s{si ss ss ss*}}", "refusal", "status", status, "code", code,
                               "message", message, "patchOpId",
                               culprit ? arena_text(arena, uuid_text(culprit->id).text) : NULL);
    return json_text(arena, json_keep(arena, result));
}

static bool load(struct db_transaction *transaction, const struct job *job, struct change *change)
{
    struct uuid id;
    if (!uuid_parse(json_get_text(job->args, "changeId"), &id))
        return false;
    struct uuid_text id_text = uuid_text(id);
    const struct db_argument *arguments =
        DB_ARGUMENTS({"id", id_text.text}, {"tenant", job->tenant});
    db_send(transaction, sql_lock_types_for_change, arguments);
    return db_query(transaction, sql_lock_change_to_execute, arguments)->row_count > 0 &&
           change_load(transaction, id, change);
}

static const char *show(struct db_transaction *transaction, const struct change *change)
{
    const char *sql = arena_format(
        transaction->arena, "SELECT to_json(shown.*) AS shown FROM (%s) AS shown WHERE id = :id",
        sql_change_view);
    const struct db_result *found =
        db_query(transaction, sql, DB_ARGUMENTS({"id", uuid_text(change->id).text}));
    return db_text(db_row(found, 0), "shown");
}

static const char *execute(struct db_transaction *transaction, const struct job *job)
{
    struct arena *arena = transaction->arena;
    struct change change;
    if (!load(transaction, job, &change))
        return refusal(arena, 404, "NOT_FOUND", "there is no such change", NULL);
    if (text_equal(change.status, "Merged"))
        return refusal(arena, 409, "ILLEGAL_TRANSITION", "the change is already Merged", NULL);
    /* A job may be replayed from the dead-letter queue long after someone asked for it. */
    if (!change.is_ordered)
        return refusal(arena, 409, "CONFLICT", "the change has been edited since", NULL);

    struct change_outcome outcome = change_plan(transaction, &change);
    change_persist(transaction, &change, &outcome, text_equal(job->type, "change.merge"));
    return outcome.failure
               ? refusal(arena, 422, "VALIDATION_FAILED", outcome.failure, outcome.culprit)
               : show(transaction, &change);
}

void changes_run(struct batch *batch)
{
    ledger_claim(batch);
    db_limit_statements(batch->transaction, STATEMENT_TIMEOUT_MS);
    struct batch claimed = ledger_claimed(batch);
    for (size_t i = 0; i < claimed.count; i++) {
        claimed.jobs[i]->result = execute(batch->transaction, claimed.jobs[i]);
        claimed.jobs[i]->verdict = JOB_SUCCEEDED;
    }
    ledger_record(&claimed);
}
