#include "workers/connections/connection.h"

#include "common/base/log.h"
#include "common/base/utf8.h"
#include "common/observe/connection_moves.h"
#include "workers/connections/connection.sql.h"
#include "workers/loop/verdict.h"
#include "workers/notifications.h"

#define LONGEST_REASON KIB

static const json_t *read_object(struct arena *arena, const char *text)
{
    const json_t *object = json_parse(arena, bytes_of(text), &(struct error){0});
    return object ? object : json_keep(arena, json_object());
}

bool connection_lock(struct db_transaction *transaction, const char *tenant, struct uuid id,
                     struct connection *connection)
{
    const struct db_result *found =
        db_query(transaction, sql_lock_connection,
                 DB_ARGUMENTS({"id", uuid_text(id).text}, {"tenant", tenant}));
    if (found->row_count == 0)
        return false;
    struct db_row row = db_row(found, 0);
    *connection = (struct connection){
        .id = id,
        .tenant_id = db_uuid(row, "tenant_id"),
        .tenant = db_text(row, "slug"),
        .time_zone = db_text(row, "time_zone"),
        .integration = db_text(row, "integration"),
        .site = db_text(row, "site"),
        .base_url = db_text(row, "base_url"),
        .config = read_object(transaction->arena, db_text(row, "config")),
        .sealed = read_object(transaction->arena, db_text(row, "secrets")),
        .polling_enabled = db_boolean(row, "polling_enabled"),
        .cause = db_text(row, "status_cause"),
        .run_job_id = db_uuid(row, "run_job_id"),
        .run_token = db_uuid(row, "run_token"),
        .run_has_lapsed = db_boolean(row, "run_has_lapsed"),
    };
    return connection_state_parse(db_text(row, "status"), &connection->state);
}

struct db_transaction *connection_begin(struct errand *errand, struct connection *connection)
{
    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    struct uuid id;
    if (uuid_parse(json_get_text(errand->job->args, "connectionId"), &id) &&
        connection_lock(transaction, errand->job->tenant, id, connection))
        return transaction;
    if (errand_commit(errand, transaction))
        verdict_give_up(errand->job, "args.connectionId names no connection of this tenant");
    return NULL;
}

bool connection_is_live(const struct connection *connection)
{
    return connection_state_is_live(connection->state);
}

void connection_audit(struct db_transaction *transaction, const struct connection *connection,
                      const char *action, json_t *details)
{
    struct arena *arena = transaction->arena;
    db_send(
        transaction, sql_audit_connection,
        DB_ARGUMENTS({"tenant_id", uuid_text(connection->tenant_id).text},
                     {"id", uuid_text(connection->id).text}, {"action", action},
                     {"details", details ? json_text(arena, json_keep(arena, details)) : "{}"}));
}

static void walk(struct db_transaction *transaction, struct connection *connection,
                 enum connection_state to, const char *cause, const char *reason)
{
    reason = reason ? utf8_clean(transaction->arena, bytes_of(reason), LONGEST_REASON) : NULL;
    while (connection->state != to) {
        enum connection_state next = connection_state_step(connection->state, to);
        connection_audit(transaction, connection, "connection.moved",
                         json_pack("{s{ss} s{ss ss?}}", "before", "status",
                                   connection_state_names[connection->state], "after", "status",
                                   connection_state_names[next], "statusReason",
                                   next == to ? reason : NULL));
        connection_move_report(connection->tenant, uuid_text(connection->id).text,
                               connection->state, next);
        connection->state = next;
    }
    connection->cause = cause;
    db_send(transaction, sql_set_connection_status,
            DB_ARGUMENTS({"id", uuid_text(connection->id).text},
                         {"status", connection_state_names[to]}, {"cause", cause},
                         {"reason", reason}));
}

bool connection_move(struct db_transaction *transaction, struct connection *connection,
                     enum connection_state to, const char *reason)
{
    if (connection->state == to || !connection_state_can_reach(connection->state, to))
        return false;
    walk(transaction, connection, to, NULL, reason);
    return true;
}

static bool is_in_error(const struct connection *connection, const char *cause)
{
    return connection->state == CONNECTION_ERROR && text_equal(connection->cause, cause);
}

void connection_raise_error(struct db_transaction *transaction, struct connection *connection,
                            const char *cause, const char *reason)
{
    if (!connection_is_live(connection) || is_in_error(connection, cause))
        return;
    walk(transaction, connection, CONNECTION_ERROR, cause, reason);
    const char *message =
        arena_format(transaction->arena, "The %s connection%s%s needs attention: %s",
                     connection->integration, *connection->site ? " to " : "", connection->site,
                     utf8_clean(transaction->arena, bytes_of(reason), LONGEST_REASON));
    notifications_raise(transaction,
                        &(struct notification){.tenant_id = connection->tenant_id,
                                               .subject_id = connection->id,
                                               .topic = "connection.error",
                                               .message = message},
                        1);
    log_error("a connection needs attention", "tenant", connection->tenant, "connection",
              uuid_text(connection->id).text, "cause", cause, "error", reason);
}

void connection_clear_error(struct db_transaction *transaction, struct connection *connection,
                            const char *cause)
{
    if (is_in_error(connection, cause))
        connection_move(transaction, connection, CONNECTION_CONNECTED, NULL);
}
