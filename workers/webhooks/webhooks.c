#include "workers/webhooks/webhooks.h"

#include "common/base/map.h"
#include "common/db/rows.h"
#include "common/jobs/jobs.h"
#include "common/observe/trace.h"
#include "common/rules/scheme.h"
#include "workers/events/log.h"
#include "workers/webhooks/body.h"
#include "workers/webhooks/webhooks.sql.h"

struct connection {
    struct uuid tenant_id;
    bool takes_webhooks;
    const struct scheme *scheme;
    struct job_order order; /* with only the fixed args */
    struct error fault;     /* if its config cannot be followed */
};

struct webhook {
    struct event *event;
    const struct connection *connection; /* NULL if it is gone */
    json_t *headers;
    struct webhook_body body;
};

static struct connection *read_connection(struct arena *arena, struct db_row row)
{
    struct connection *connection = ARENA_NEW(arena, struct connection);
    struct error *fault = &connection->fault;
    json_t *config = json_parse(arena, bytes_of(db_text(row, "config")), fault);
    connection->tenant_id = db_uuid(row, "tenant_id");
    connection->takes_webhooks = db_boolean(row, "takes_webhooks");
    connection->scheme = scheme_find(json_get_text(config, "scheme"));
    if (!connection->scheme)
        error_set(fault, ERROR_INVALID, "this version does not know the connection's scheme");
    else if (!jobs_read_order(arena, json_object_get(config, "job"), &connection->order, fault))
        error_set(fault, ERROR_INVALID, "the connection's config.job.%s", fault->message);
    connection->order.job.tenant = db_text(row, "slug");
    return connection;
}

static struct map *load_connections(struct event_log *log)
{
    struct batch *batch = log->batch;
    struct db_rows *ids = db_rows_new(batch->arena);
    for (size_t i = 0; i < log->count; i++)
        db_put_uuid(ids, "id", log->events[i].connection_id);
    const struct db_result *rows =
        db_send_rows(batch->transaction, sql_read_webhook_connections, ids, NULL);
    db_wait(batch->transaction);

    struct map *connections = map_new(batch->arena);
    for (size_t i = 0; i < rows->row_count; i++) {
        struct uuid id = db_uuid(db_row(rows, i), "id");
        map_put(connections, BYTES_IN(id), read_connection(batch->arena, db_row(rows, i)));
    }
    return connections;
}

static void identify(struct arena *arena, struct webhook *webhook, const struct map *connections)
{
    struct event *event = webhook->event;
    const struct connection *connection = map_get(connections, BYTES_IN(event->connection_id));
    if (!connection || !uuid_equal(connection->tenant_id, event->tenant_id))
        return;
    webhook->connection = connection;
    if (connection->scheme)
        event->record_id = scheme_sender_id(arena, connection->scheme, webhook->headers,
                                            webhook->body.is_json ? webhook->body.value : NULL);
    event->identity = event->record_id;
}

/* Bodies are parsed first, while Postgres is not yet waiting for us. */
static struct webhook *read_webhooks(struct event_log *log)
{
    struct arena *arena = log->batch->arena;
    struct webhook *webhooks = ARENA_ARRAY(arena, struct webhook, log->count);
    for (size_t i = 0; i < log->count; i++) {
        const struct job *job = log->events[i].job;
        webhooks[i] = (struct webhook){.event = &log->events[i],
                                       .headers = json_object_get(job->args, "headers"),
                                       .body = webhook_body_read(arena, job->body)};
    }
    const struct map *connections = load_connections(log);
    for (size_t i = 0; i < log->count; i++)
        identify(arena, &webhooks[i], connections);
    return webhooks;
}

/* One that is held back is nobody's original, so that its sender may still send it again. */
static void decide(const struct webhook *webhook)
{
    struct event *event = webhook->event;
    const struct connection *connection = webhook->connection;
    bool has_original = event->copies && !uuid_is_nil(event->copies->original_id);
    if (!connection)
        event_give_up(event, "its connection is gone");
    else if (connection->fault.kind)
        event_give_up(event, connection->fault.message);
    else if (scheme_challenge(connection->scheme, webhook->body.value))
        event->status = EVENT_IGNORED;
    else if (!connection->takes_webhooks && !has_original)
        event->status = EVENT_KILL_SWITCH;
    else if (!event_skip_if_duplicate(event))
        event->status = connection->takes_webhooks ? EVENT_PROCESSED : EVENT_KILL_SWITCH;
}

static struct job_order order_job(struct arena *arena, const struct webhook *webhook)
{
    struct job_order order = webhook->connection->order;
    json_t *args = json_keep(arena, json_copy(order.job.args));
    json_object_set_new(args, "eventId", json_string(uuid_text(webhook->event->job->id).text));
    json_object_set(args, "headers", webhook->headers ? webhook->headers : json_null());
    json_object_set(args, "body", webhook->body.value);
    if (webhook->body.base64)
        json_object_set(args, "bodyBase64", webhook->body.base64);
    else if (!webhook->body.is_exact)
        json_object_set(args, "bodyInEvent", json_true());
    order.job.args = args;
    order.job.traceparent = arena_text(arena, trace_text(trace_of_run(webhook->event->job)).text);
    order.job.id = webhook->event->job_id = uuid_new();
    return order;
}

void webhooks_run(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    const struct webhook *webhooks = read_webhooks(log);
    event_log_ask(log);
    if (!db_wait(batch->transaction))
        return;
    event_log_read_answers(log);

    struct job_order *orders = ARENA_ARRAY(batch->arena, struct job_order, log->count);
    size_t count = 0;
    for (const struct webhook *webhook = webhooks; webhook < webhooks + log->count; webhook++) {
        if (!webhook->event->is_pending)
            continue;
        decide(webhook);
        if (webhook->connection && text_equal(webhook->event->status, EVENT_PROCESSED))
            orders[count++] = order_job(batch->arena, webhook);
    }
    event_log_write(log);
    jobs_create(batch->transaction, orders, count);
}
