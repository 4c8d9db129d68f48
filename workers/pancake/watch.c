#include "workers/pancake/watch.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/queue/stats.h"
#include "workers/loop/verdict.h"
#include "workers/notifications.h"
#include "workers/pancake/state.h"
#include "workers/pancake/watch.sql.h"

#define SUSPENDED "webhooks_suspended"

enum {
    USUAL_SILENCE_MINUTES = 5,
};

static void start_outage_if_silent(struct db_transaction *transaction,
                                   const struct connection *connection, const char *heard_until)
{
    struct arena *arena = transaction->arena;
    int minutes = (int)json_get_integer(connection->config, "outageSilenceMinutes");
    const char *seconds =
        arena_format(arena, "%d", 60 * (minutes ? minutes : USUAL_SILENCE_MINUTES));
    const struct db_result *started = pancake_state_query(
        transaction, connection, sql_start_outage,
        DB_ARGUMENTS({"silence_seconds", seconds}, {"heard_until", heard_until}));
    if (started->row_count == 0)
        return;

    struct time_text since = clock_text(db_integer(db_row(started, 0), "silent_since_us"));
    const char *message =
        arena_format(arena, "Outage: Pancake workspace %s has sent no webhook since %s. %s",
                     connection->site, since.text,
                     json_object_get(connection->sealed, "apiKey")
                         ? "Its leads are being polled for."
                         : "The connection has no apiKey, so its leads cannot be polled for.");
    notifications_raise(transaction,
                        &(struct notification){.tenant_id = connection->tenant_id,
                                               .subject_id = db_uuid(db_row(started, 0), "id"),
                                               .topic = "outage.started",
                                               .message = message},
                        1);
    log_error("Pancake's webhooks have stopped", "tenant", connection->tenant, "connection",
              uuid_text(connection->id).text, "since", since.text);
}

/* Returns the connection's outage state. The log has every webhook from before `heard_until`. */
static const char *watch(struct db_transaction *transaction, struct connection *connection,
                         const char *heard_until)
{
    bool is_switched_on = pancake_state_open(transaction, connection);
    pancake_state_send(transaction, connection, sql_note_last_webhook, NULL);
    if (pancake_state_query(transaction, connection, sql_end_outage, NULL)->rows_changed) {
        connection_clear_error(transaction, connection, SUSPENDED);
        log_info("Pancake's webhooks are back", "tenant", connection->tenant, "connection",
                 uuid_text(connection->id).text);
    }
    if (is_switched_on)
        start_outage_if_silent(transaction, connection, heard_until);

    /* Another cause of ERROR is not overwritten, or the two would take turns notifying. */
    if (pancake_state_query(transaction, connection, sql_suspect_suspension,
                            DB_ARGUMENTS({"heard_until", heard_until}))
            ->rows_changed &&
        connection->state != CONNECTION_ERROR)
        connection_raise_error(transaction, connection, SUSPENDED,
                               "polling has found new leads for 30 minutes with no webhook; "
                               "Pancake may have suspended it, so enable it again there");
    return db_text(
        db_row(pancake_state_query(transaction, connection, sql_read_outage_state, NULL), 0),
        "state");
}

void pancake_watch_perform(struct errand *errand)
{
    struct job *job = errand->job;
    struct error error;
    int64_t lag_seconds;
    if (!queue_lag_for((struct queue){errand->redis, QUEUE_EVENTS}, job->tenant, &lag_seconds,
                       &error)) {
        verdict_blame_store(job, errand->arena, &error);
        return;
    }
    struct time_text heard_until =
        clock_text(clock_now_us() - lag_seconds * MICROSECONDS_PER_SECOND);

    struct connection connection;
    struct db_transaction *transaction = connection_begin(errand, &connection);
    if (!transaction)
        return;
    json_t *result =
        json_keep(errand->arena, json_pack("{ss?}", "outageState",
                                           watch(transaction, &connection, heard_until.text)));
    if (errand_commit(errand, transaction))
        job->result = json_text(errand->arena, result);
}
