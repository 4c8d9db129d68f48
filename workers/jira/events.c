#include "workers/jira/events.h"

#include "common/base/crypto.h"
#include "common/base/map.h"
#include "common/rules/tolerant_json.h"
#include "workers/events/log.h"
#include "workers/jira/events.sql.h"
#include "workers/jira/store.h"

struct site {
    struct uuid tenant_id;
    const char *start_field;
    bool is_switched_on;
};

struct arrival {
    struct event *event;
    const struct site *site; /* NULL if its connection is gone */
    struct jira_webhook body;
    struct jira_report report;
};

static struct map *load_sites(struct event_log *log, bool is_polled)
{
    struct batch *batch = log->batch;
    struct uuid *tenant_ids = ARENA_ARRAY(batch->arena, struct uuid, log->count);
    struct db_rows *ids = db_rows_new(batch->arena);
    for (size_t i = 0; i < log->count; i++) {
        tenant_ids[i] = log->events[i].tenant_id;
        db_put_uuid(ids, "id", log->events[i].connection_id);
    }
    jira_store_share_rosters(batch->transaction, tenant_ids, log->count);
    const struct db_result *rows =
        db_send_rows(batch->transaction, sql_read_jira_connections, ids, NULL);
    db_wait(batch->transaction);

    struct map *sites = map_new(batch->arena);
    for (size_t i = 0; i < rows->row_count; i++) {
        struct db_row row = db_row(rows, i);
        struct uuid id = db_uuid(row, "id");
        struct site *site = ARENA_NEW(batch->arena, struct site);
        *site = (struct site){db_uuid(row, "tenant_id"), db_text(row, "start_field"),
                              db_boolean(row, is_polled ? "takes_polled" : "takes_webhooks")};
        map_put(sites, BYTES_IN(id), site);
    }
    return sites;
}

static struct jira_webhook read_polled(struct arena *arena, const struct job *job,
                                       const char *start_field)
{
    struct jira_webhook body = {JIRA_WEBHOOK_ISSUE};
    struct error error;
    json_t *json = tolerant_json_read(job->body, &error);
    if (!jira_read_fetched(arena, json, start_field, job->created_us, &body.issue, &error)) {
        body.kind = JIRA_WEBHOOK_UNREADABLE;
        body.error = arena_text(arena, error.message);
    }
    body.record_id = body.issue.id ? body.issue.id : body.issue.values.key;
    json_decref(json);
    return body;
}

/*
 * A duplicate has its original's record and, to the byte, its body. That implies the same event,
 * issue and timestamp, or failing those the same key and `updated`; a body that names no issue is
 * filed under its hash.
 */
static void read_arrival(struct arena *arena, struct arrival *arrival, bool is_polled)
{
    struct event *event = arrival->event;
    const struct job *job = event->job;
    const char *start_field = arrival->site->start_field;
    arrival->body = is_polled ? read_polled(arena, job, start_field)
                              : jira_read_webhook(arena, job->body, start_field, job->created_us);
    arrival->report =
        (struct jira_report){event->tenant_id, event->connection_id, arrival->body.issue};
    event->modified_us = arrival->body.issue.version.updated_us;
    event->record_id = arrival->body.record_id;
    if (arrival->body.kind == JIRA_WEBHOOK_UNREADABLE && !is_polled) {
        event->status = EVENT_PARSE_ERROR;
        event->error = arrival->body.error;
    } else if (!event->record_id) {
        struct digest hash = crypto_sha256(job->body);
        event->record_id = arena_format(arena, "hash:%s", hex_encode(arena, &hash, 16));
    }
}

static bool is_about_a_task(const struct arrival *arrival)
{
    return arrival->site && arrival->site->is_switched_on &&
           arrival->body.kind == JIRA_WEBHOOK_ISSUE;
}

/* One that is held back is nobody's original, so that Jira may still send it again. */
static void decide(struct arrival *arrival)
{
    struct event *event = arrival->event;
    bool has_original = event->copies && !uuid_is_nil(event->copies->original_id);
    if (!arrival->site)
        event_give_up(event, "its connection is gone");
    else if (!arrival->site->is_switched_on && !has_original)
        event->status = EVENT_KILL_SWITCH;
    else if (event_skip_if_duplicate(event))
        return;
    else if (is_about_a_task(arrival))
        event->status = jira_store_apply(&arrival->report) ? EVENT_PROCESSED : EVENT_STALE;
    else if (arrival->body.kind == JIRA_WEBHOOK_UNREADABLE)
        event_give_up(event, arrival->body.error);
    else
        event->status = arrival->site->is_switched_on ? EVENT_IGNORED : EVENT_KILL_SWITCH;
}

static void run(struct batch *batch, bool is_polled)
{
    struct event_log *log = event_log_open(batch);
    const struct map *sites = load_sites(log, is_polled);
    struct arrival *arrivals = ARENA_ARRAY(batch->arena, struct arrival, log->count);
    struct jira_report **reports = ARENA_ARRAY(batch->arena, struct jira_report *, log->count);
    size_t report_count = 0;
    for (size_t i = 0; i < log->count; i++) {
        struct event *event = arrivals[i].event = &log->events[i];
        const struct site *site = map_get(sites, BYTES_IN(event->connection_id));
        if (!site || !uuid_equal(site->tenant_id, event->tenant_id))
            continue;
        arrivals[i].site = site;
        read_arrival(batch->arena, &arrivals[i], is_polled);
        if (is_about_a_task(&arrivals[i]))
            reports[report_count++] = &arrivals[i].report;
    }
    struct jira_store *store = jira_store_lock(batch->transaction, reports, report_count);
    event_log_ask(log);
    if (!db_wait(batch->transaction))
        return;
    event_log_read_answers(log);

    for (size_t i = 0; i < log->count; i++)
        if (log->events[i].is_pending && !log->events[i].status)
            decide(&arrivals[i]);
    jira_store_write(store);
    event_log_write(log);
}

void jira_webhooks_run(struct batch *batch)
{
    run(batch, false);
}

void jira_polled_issues_run(struct batch *batch)
{
    run(batch, true);
}
