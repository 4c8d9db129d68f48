#include "workers/connections/run.h"

#include "common/base/secret.h"
#include "common/base/utf8.h"
#include "workers/connections/claim.h"
#include "workers/loop/verdict.h"

#define LONGEST_ERROR KIB

static bool is_test(const struct connection_run *run)
{
    return run->task->kind == CONNECTION_TASK_TEST;
}

static bool has_flag(const struct job *job, const char *name)
{
    return json_is_true(json_object_get(job->args, name));
}

/* Whether its cron's next tick will do in its place. */
static bool is_expendable(const struct connection_run *run)
{
    return run->task->ticks_often && json_object_get(run->errand->job->args, "timerId");
}

const char *connection_run_breaker(const struct connection_run *run)
{
    return is_test(run) ? NULL : run->breaker;
}

/* Ends a run that has nothing to do. To someone who waits for it, that is a failure. */
static void skip(struct connection_run *run, const char *reason)
{
    run->is_stopped = true;
    if (!is_test(run))
        json_object_update_new(run->result,
                               json_pack("{ss ss}", "status", "skipped", "reason", reason));
    if (has_flag(run->errand->job, "awaited"))
        verdict_give_up(run->errand->job, reason);
}

static const char *describe_state(struct arena *arena, const struct connection *connection)
{
    return arena_format(arena, "the connection is %s", connection_state_names[connection->state]);
}

/* Why the task cannot be done for the connection as it is, or NULL. */
static const char *find_obstacle(const struct connection_run *run)
{
    const struct connection *connection = &run->connection;
    const struct connection_task *task = run->task;
    struct arena *arena = run->errand->arena;
    if (is_test(run) ? connection->state == CONNECTION_DISCONNECTED
                     : !connection_is_live(connection))
        return describe_state(arena, connection);
    if (task->needs_polling && !connection->polling_enabled)
        return "polling is not enabled for the connection";
    if (task->secret && !json_get_text(connection->sealed, task->secret))
        return arena_format(arena, "the connection has no secrets.%s", task->secret);
    return NULL;
}

static bool await_turn(struct connection_run *run)
{
    static const char busy[] = "another run of the connection is under way";
    struct job *job = run->errand->job;
    if (is_test(run) || claim_is_free(&run->connection, job->id))
        return true;
    if (is_expendable(run) && !has_flag(job, "manual"))
        skip(run, busy);
    else
        verdict_snooze(job, busy, 0);
    return false;
}

static bool open_secret(struct connection_run *run, struct db_transaction *transaction)
{
    const char *name = run->task->secret;
    struct job *job = run->errand->job;
    if (!name)
        return true;
    run->secret = secret_open(run->errand->arena, json_get_text(run->connection.sealed, name));
    if (!run->secret) {
        verdict_fail(job,
                     arena_format(run->errand->arena,
                                  "INTEGRATION_ENCRYPTION_KEY does not open secrets.%s", name));
        return false;
    }
    connection_audit(transaction, &run->connection, "connection.secret_used",
                     json_pack("{ss ss ss}", "secret", name, "jobType", job->type, "jobId",
                               uuid_text(job->id).text));
    return true;
}

static bool admit(struct connection_run *run, struct db_transaction *transaction)
{
    struct job *job = run->errand->job;
    const char *obstacle = find_obstacle(run);
    if (!obstacle && run->task->excuse)
        obstacle = run->task->excuse(run, transaction);
    if (obstacle && !db_failed(transaction))
        skip(run, obstacle);
    if (obstacle || !await_turn(run) || !open_secret(run, transaction))
        return false;

    if (is_test(run))
        return true;
    run->breaker = arena_format(run->errand->arena, "%s:%s", run->connection.integration,
                                uuid_text(run->connection.id).text);
    if (run->connection.run_has_lapsed && !uuid_equal(run->connection.run_job_id, job->id))
        claim_end_orphan(transaction, &run->connection);
    claim_take(transaction, &run->connection, job->id, run->token);
    struct connection moved = run->connection;
    if (run->task->kind == CONNECTION_TASK_SYNC &&
        connection_state_can_move(moved.state, CONNECTION_SYNCING))
        connection_move(transaction, &moved, CONNECTION_SYNCING, NULL);
    return true;
}

struct db_transaction *connection_run_begin(struct connection_run *run, struct arena *arena)
{
    struct errand *errand = run->errand;
    struct db_transaction *transaction = db_begin(errand->pool, arena);
    struct connection now;
    if (!connection_lock(transaction, errand->job->tenant, run->connection.id, &now)) {
        if (errand_commit(run->errand, transaction))
            verdict_give_up(errand->job, "the connection no longer exists");
        return NULL;
    }
    if (is_test(run))
        return transaction;

    if (errand->abandoned || !uuid_equal(now.run_token, run->token)) {
        verdict_snooze(errand->job, "the run was interrupted", 0);
    } else if (!connection_is_live(&now)) {
        skip(run, describe_state(errand->arena, &now));
    } else {
        claim_take(transaction, &now, errand->job->id, run->token);
        return transaction;
    }
    db_rollback(transaction);
    return NULL;
}

static void complete_result(struct connection_run *run)
{
    const struct job *job = run->errand->job;
    bool succeeded = job->verdict == JOB_SUCCEEDED || !job->error;
    json_t *error =
        succeeded
            ? json_null()
            : json_string(utf8_clean(run->errand->arena, bytes_of(job->error), LONGEST_ERROR));
    if (is_test(run)) {
        json_object_set_new(run->result, "connected", json_boolean(succeeded));
        if (!succeeded || !json_object_get(run->result, "message"))
            json_object_set_new(run->result, "message",
                                succeeded ? json_string("Connected") : error);
        return;
    }
    if (!succeeded || !json_object_get(run->result, "status"))
        json_object_set_new(run->result, "status", json_string(succeeded ? "success" : "error"));
    if (!succeeded || !json_object_get(run->result, "error"))
        json_object_set_new(run->result, "error", error);
}

/* What the run learnt of the credentials says nothing of those that have since replaced them. */
static void judge_credentials(const struct connection_run *run, struct db_transaction *transaction,
                              struct connection *now)
{
    const char *name = run->task->secret;
    if (name &&
        !text_equal(json_get_text(run->connection.sealed, name), json_get_text(now->sealed, name)))
        return;
    if (run->rejection)
        connection_raise_error(transaction, now, CONNECTION_KEY_REJECTED, run->rejection);
    else if (run->errand->job->verdict == JOB_SUCCEEDED && !run->is_stopped)
        connection_clear_error(transaction, now, CONNECTION_KEY_REJECTED);
}

static void release(const struct connection_run *run, struct db_transaction *transaction,
                    struct connection *now)
{
    const struct job *job = run->errand->job;
    claim_release(transaction, now, job->verdict == JOB_SNOOZE ? job : NULL);
    if (run->task->kind != CONNECTION_TASK_SYNC)
        return;
    /* A sync that was put off has neither failed nor succeeded. */
    if (job->verdict != JOB_SNOOZE && !run->is_stopped)
        claim_end_sync(transaction, now, run->result);
    else if (now->state == CONNECTION_SYNCING)
        connection_move(transaction, now,
                        run->connection.state == CONNECTION_SYNC_FAILED ? CONNECTION_SYNC_FAILED
                                                                        : CONNECTION_CONNECTED,
                        NULL);
}

static void conclude(struct connection_run *run)
{
    struct errand *errand = run->errand;
    if (run->rejection)
        verdict_give_up(errand->job, run->rejection);
    complete_result(run);

    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    struct connection now;
    if (connection_lock(transaction, errand->job->tenant, run->connection.id, &now)) {
        judge_credentials(run, transaction, &now);
        if (uuid_equal(now.run_token, run->token))
            release(run, transaction, &now);
    }
    /* The connection's ERROR tells of a rejected key; a dead job for each tick would add nothing.
     */
    if (errand_commit(run->errand, transaction) && run->rejection && !errand->job->has_row)
        errand->job->verdict = JOB_SUCCEEDED;
    else
        complete_result(run);
}

void connection_run(struct errand *errand, const struct connection_task *task)
{
    struct job *job = errand->job;
    struct connection_run run = {.errand = errand,
                                 .task = task,
                                 .token = uuid_new(),
                                 .result = json_keep(errand->arena, json_object())};
    job->error = NULL;
    if (task->kind == CONNECTION_TASK_SYNC)
        json_object_set_new(run.result, "issuesProcessed", json_integer(0));

    struct db_transaction *transaction = connection_begin(errand, &run.connection);
    bool is_admitted = transaction && admit(&run, transaction);
    if (transaction && errand_commit(errand, transaction) && is_admitted) {
        task->work(&run);
        conclude(&run);
    } else {
        complete_result(&run);
    }

    if (is_test(&run) ||
        (job->verdict == JOB_DEAD && (has_flag(job, "awaited") || is_expendable(&run))))
        job->verdict = JOB_SUCCEEDED;
    job->result = json_text(errand->arena, run.result);
}
