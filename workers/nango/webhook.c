#include "workers/nango/webhook.h"

#include "common/rules/nango.h"
#include "common/rules/tolerant_json.h"
#include "workers/events/log.h"
#include "workers/nango/bond.h"

/* One webhook, with its connection locked. Each handler returns the event's status. */
struct arrival {
    struct db_transaction *transaction;
    struct event *event;
    struct nango_news news;
    struct connection connection;
    struct nango_bond bond;
};

static const char *explain(const struct arrival *arrival, const char *failure)
{
    const char *type = arrival->news.error_type;
    return type ? arena_format(arrival->transaction->arena, "%s (%.100s)", failure, type) : failure;
}

static const char *end_visit(struct arrival *arrival)
{
    struct connection *connection = &arrival->connection;
    if (arrival->news.succeeded && arrival->news.nango_id)
        return nango_bond_tie(arrival->transaction, connection, arrival->news.nango_id)
                   ? EVENT_PROCESSED
                   : EVENT_IGNORED;
    /* A failed renewal leaves the credentials as they were. */
    if (connection->state != CONNECTION_PENDING_AUTHORIZATION &&
        connection->state != CONNECTION_AUTHORIZING)
        return EVENT_IGNORED;
    connection_move(arrival->transaction, connection, CONNECTION_ERROR,
                    explain(arrival, "the authorization failed"));
    return EVENT_PROCESSED;
}

static const char *note_refresh(struct arrival *arrival)
{
    struct db_transaction *transaction = arrival->transaction;
    struct connection *connection = &arrival->connection;
    if (connection->state == CONNECTION_CONNECTED)
        connection_move(transaction, connection, CONNECTION_REFRESHING_TOKEN, NULL);
    if (!arrival->news.succeeded)
        connection_raise_error(transaction, connection, NANGO_AUTHORIZATION_LOST,
                               explain(arrival, "Nango cannot refresh its credentials"));
    else if (connection->state == CONNECTION_REFRESHING_TOKEN)
        connection_move(transaction, connection, CONNECTION_CONNECTED, NULL);
    else
        connection_clear_error(transaction, connection, NANGO_AUTHORIZATION_LOST);
    return EVENT_PROCESSED;
}

static const char *note_sync(struct arrival *arrival)
{
    struct connection *connection = &arrival->connection;
    const char *model = arrival->news.model;
    if (!model || !json_get_text(json_object_get(connection->config, "models"), model))
        return EVENT_IGNORED;
    if (arrival->news.succeeded)
        arrival->event->job_id = nango_order_sync(arrival->transaction, connection, model, 0);
    else if (connection->state == CONNECTION_CONNECTED)
        connection_move(arrival->transaction, connection, CONNECTION_SYNC_FAILED,
                        explain(arrival, "Nango's own sync failed"));
    return EVENT_PROCESSED;
}

static const char *decide(struct arrival *arrival)
{
    const struct nango_news *news = &arrival->news;
    struct event *event = arrival->event;
    if ((!news->operation && !text_equal(news->type, "sync")) ||
        !connection_lock(arrival->transaction, event->job->tenant, event->connection_id,
                         &arrival->connection))
        return EVENT_IGNORED;
    if (nango_news_ends_visit(news))
        return end_visit(arrival);

    arrival->bond = nango_bond_read(arrival->transaction, &arrival->connection);
    if (!news->nango_id || !text_equal(arrival->bond.nango_id, news->nango_id))
        return EVENT_IGNORED;
    if (!arrival->bond.webhook_enabled || !connection_is_live(&arrival->connection))
        return EVENT_KILL_SWITCH;
    if (!news->operation)
        return note_sync(arrival);
    if (text_equal(news->operation, "refresh"))
        return note_refresh(arrival);
    if (!text_equal(news->operation, "deletion") || !news->succeeded)
        return EVENT_IGNORED;
    nango_bond_end(arrival->transaction, &arrival->connection, "it was deleted at Nango");
    return EVENT_PROCESSED;
}

static void process(struct db_transaction *transaction, struct event *event)
{
    struct error error;
    json_t *body = tolerant_json_read(event->job->body, &error);
    if (json_is_object(body)) {
        event->status = decide(&(struct arrival){transaction, event, nango_news_read(body)});
    } else {
        event->status = EVENT_PARSE_ERROR;
        event->error =
            body ? "the body is not a JSON object" : arena_text(transaction->arena, error.message);
    }
    json_decref(body);
}

void nango_webhooks_run(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    event_log_ask(log);
    if (!db_wait(batch->transaction))
        return;
    event_log_read_answers(log);
    for (size_t i = 0; i < log->count; i++)
        if (log->events[i].is_pending)
            process(batch->transaction, &log->events[i]);
    event_log_write(log);
}
