#include "workers/events/log.h"

#include <stdlib.h>

#include "common/base/crypto.h"
#include "common/base/map.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/db/views.sql.h"
#include "common/queue/topics.h"
#include "workers/events/log.sql.h"

#define MOST_ERROR_SIZE (2 * KIB)

static struct uuid read_id(const struct job *job, const char *name)
{
    struct uuid id;
    return uuid_parse(json_get_text(job->args, name), &id) ? id : (struct uuid){0};
}

struct event_log *event_log_open(struct batch *batch)
{
    struct event_log *log = ARENA_NEW(batch->arena, struct event_log);
    *log = (struct event_log){.batch = batch,
                              .events = ARENA_ARRAY(batch->arena, struct event, batch->count),
                              .count = batch->count};
    for (size_t i = 0; i < batch->count; i++)
        log->events[i] = (struct event){.job = batch->jobs[i],
                                        .tenant_id = read_id(batch->jobs[i], "tenantId"),
                                        .connection_id = read_id(batch->jobs[i], "connectionId")};
    return log;
}

/* Two deliveries of one job end up side by side, the earlier first. */
static int compare_ids(const void *left, const void *right)
{
    const struct event *a = *(struct event *const *)left, *b = *(struct event *const *)right;
    int order = memcmp(&a->job->id, &b->job->id, sizeof a->job->id);
    if (order == 0)
        order = a->job->replay - b->job->replay;
    return order ? order : (a > b) - (a < b);
}

static void ask_for_own_rows(struct event_log *log)
{
    log->by_id = ARENA_ARRAY(log->batch->arena, struct event *, log->count);
    for (size_t i = 0; i < log->count; i++)
        log->by_id[i] = &log->events[i];
    qsort(log->by_id, log->count, sizeof(struct event *), compare_ids);

    struct db_rows *rows = db_rows_new(log->batch->arena);
    for (size_t i = 0; i < log->count; i++)
        db_put_uuid(rows, "id", log->by_id[i]->job->id);
    log->stored = db_send_rows(log->batch->transaction, sql_lock_events, rows, NULL);
}

static void ask_for_originals(struct event_log *log)
{
    struct arena *arena = log->batch->arena;
    struct db_rows *rows = db_rows_new(arena);
    struct map *seen = map_new(arena);
    log->copies = ARENA_ARRAY(arena, struct event_copies *, log->count);
    for (struct event *event = log->events; event < log->events + log->count; event++) {
        if (!event->record_id || event->status)
            continue;
        struct bytes shared = event->identity ? bytes_of(event->identity) : event->job->body;
        struct {
            struct uuid tenant_id, connection_id;
            struct digest digest;
        } identity = {event->tenant_id, event->connection_id, crypto_sha256(shared)};
        struct bytes key = BYTES_IN(identity);
        event->copies = map_get(seen, key);
        if (event->copies)
            continue;

        struct event_copies *copies = ARENA_NEW(arena, struct event_copies);
        memcpy(copies->fingerprint, &identity.digest, sizeof copies->fingerprint);
        map_put(seen, key, copies);
        event->copies = log->copies[db_rows_count(rows)] = copies;
        db_put_uuid(rows, "tenant_id", event->tenant_id);
        db_put_uuid(rows, "connection_id", event->connection_id);
        db_put_text(rows, "record_id", event->record_id);
        db_put_bytes(rows, "fingerprint",
                     (struct bytes){(const char *)copies->fingerprint, sizeof copies->fingerprint});
    }
    log->originals = db_send_rows(log->batch->transaction, sql_find_originals, rows, NULL);
}

void event_log_ask(struct event_log *log)
{
    ask_for_own_rows(log);
    ask_for_originals(log);
}

static void compare_with_row(struct event *event, struct db_row row)
{
    bool is_this_run = db_integer(row, "replay") == event->job->replay &&
                       uuid_equal(db_uuid(row, "tenant_id"), event->tenant_id);
    const char *status = db_text(row, "status"), *error = db_text(row, "error_message");
    event->is_pending =
        is_this_run && event->job->replay > 0 && text_equal(status, EVENT_REPLAYING);
    if (is_this_run && text_equal(status, EVENT_DEAD)) {
        /* A worker recorded this death, and stopped before it could bury the job. */
        event->status = EVENT_DEAD;
        event->error = error ? error : "the event is dead";
    }
}

void event_log_read_answers(struct event_log *log)
{
    if (db_failed(log->batch->transaction))
        return;
    for (size_t i = 0; i < log->originals->row_count; i++) {
        struct db_row row = db_row(log->originals, i);
        log->copies[db_integer(row, "index")]->original_id = db_uuid(row, "id");
    }
    for (size_t i = 0; i < log->count; i++)
        log->by_id[i]->is_pending = log->by_id[i]->job->replay == 0;
    for (size_t i = 0; i < log->stored->row_count; i++) {
        struct db_row row = db_row(log->stored, i);
        compare_with_row(log->by_id[db_integer(row, "index")], row);
    }

    for (size_t i = 0; i < log->count; i++) {
        struct event *event = log->by_id[i];
        const struct job *previous = i > 0 ? log->by_id[i - 1]->job : NULL;
        bool is_repeat = previous && uuid_equal(previous->id, event->job->id) &&
                         previous->replay == event->job->replay;
        if (event->is_pending && !is_repeat)
            continue;
        bool is_dead = !is_repeat && text_equal(event->status, EVENT_DEAD);
        event->is_pending = false;
        event->job->verdict = is_dead ? JOB_DEAD : JOB_SUCCEEDED;
        event->job->error = is_dead ? event->error : NULL;
    }
}

static bool is_original(const struct event *event)
{
    return event->copies && uuid_equal(event->copies->original_id, event->job->id);
}

static void put_outcome(struct db_rows *rows, struct arena *arena, const struct event *event,
                        int attempts)
{
    struct bytes fingerprint = {0};
    struct uuid duplicate_of = {0};
    if (is_original(event))
        fingerprint = (struct bytes){(const char *)event->copies->fingerprint,
                                     sizeof event->copies->fingerprint};
    else if (event->copies)
        duplicate_of = event->copies->original_id;

    db_put_uuid(rows, "id", event->job->id);
    db_put_uuid(rows, "tenant_id", event->tenant_id);
    db_put_text(rows, "status", event->status);
    db_put_text(rows, "error_message",
                event->error ? utf8_clean(arena, bytes_of(event->error), MOST_ERROR_SIZE) : NULL);
    db_put_int(rows, "attempts", attempts);
    db_put_text(rows, "record_id", event->record_id);
    db_put_text(rows, "source_id", event->source_id);
    db_put_time(rows, "modified_on", event->modified_us);
    db_put_boolean(rows, "is_test", event->is_test);
    db_put_bytes(rows, "fingerprint", fingerprint);
    db_put_uuid(rows, "duplicate_of", duplicate_of);
    db_put_uuid(rows, "account_id", event->account_id);
    db_put_uuid(rows, "ticket_id", event->ticket_id);
    db_put_uuid(rows, "branch_id", event->branch_id);
    db_put_uuid(rows, "job_id", event->job_id);
}

static void put_arrival(struct db_rows *rows, struct buffer *scratch, const struct event *event)
{
    const struct job *job = event->job;
    const json_t *headers = json_object_get(job->args, "headers");
    scratch->size = 0;
    if (json_is_object(headers))
        json_write(scratch, headers);

    db_put_uuid(rows, "connection_id", event->connection_id);
    db_put_time(rows, "received_at", job->created_us);
    db_put_text(rows, "job_type", job->type);
    db_put_text(rows, "address", json_get_text(job->args, "address"));
    db_put_json(rows, "headers", scratch->size ? buffer_text(scratch) : "{}");
    db_put_bytes(rows, "body", job->body.size ? job->body : bytes_of(""));
}

/*
 * Rows go in the batch's order, but for originals whose record is not locked. Another worker may
 * be storing copies of those, so they go last, in an order that cannot deadlock with its own.
 */
static int compare_for_writing(const void *left, const void *right)
{
    const struct event *a = *(struct event *const *)left, *b = *(struct event *const *)right;
    bool a_is_contested = !a->record_is_locked && is_original(a);
    bool b_is_contested = !b->record_is_locked && is_original(b);
    int order =
        a_is_contested && b_is_contested
            ? memcmp(a->copies->fingerprint, b->copies->fingerprint, sizeof a->copies->fingerprint)
            : a_is_contested - b_is_contested;
    return order ? order : (a > b) - (a < b);
}

static void publish_deaths(struct batch *batch, struct event *const *events, size_t count)
{
    struct publication *deaths = ARENA_ARRAY(batch->arena, struct publication, count);
    size_t death_count = 0;
    for (size_t i = 0; i < count; i++)
        if (text_equal(events[i]->status, EVENT_DEAD))
            deaths[death_count++] =
                (struct publication){events[i]->tenant_id, "job.failed", events[i]->job->id};
    topics_publish(batch->transaction, sql_event_view, deaths, death_count);
}

/* `uncounted` is how many attempts there have been besides each job's `failures`. */
static void write_rows(struct event_log *log, int uncounted)
{
    struct arena *arena = log->batch->arena;
    struct event **pending = ARENA_ARRAY(arena, struct event *, log->count);
    size_t count = 0;
    for (size_t i = 0; i < log->count; i++)
        if (log->events[i].is_pending)
            pending[count++] = &log->events[i];
    qsort(pending, count, sizeof(struct event *), compare_for_writing);

    /* The arrays hold a second copy of every body, so they go as soon as they are sent. */
    struct arena scratch = {0};
    struct db_rows *arrivals = db_rows_new(&scratch), *replays = db_rows_new(&scratch);
    struct buffer *headers = buffer_new(&scratch);
    for (size_t i = 0; i < count; i++) {
        struct job *job = pending[i]->job;
        job->event_status = pending[i]->status;
        put_outcome(job->replay ? replays : arrivals, &scratch, pending[i],
                    MAX(1, job->failures + uncounted));
        if (!job->replay)
            put_arrival(arrivals, headers, pending[i]);
    }
    db_insert_rows(log->batch->transaction, "hookfleet.events", arrivals);
    db_send_rows(log->batch->transaction, sql_update_replayed_events, replays, NULL);
    arena_release(&scratch);
    publish_deaths(log->batch, pending, count);
}

void event_log_write(struct event_log *log)
{
    write_rows(log, 1);
}

void event_log_write_deaths(struct event_log *log)
{
    for (struct event *event = log->events; event < log->events + log->count; event++)
        if (event->is_pending)
            event_give_up(event, event->job->error);
    write_rows(log, 0);
}

void event_log_record_deaths(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    event_log_ask(log);
    db_wait(batch->transaction);
    event_log_read_answers(log);
    event_log_write_deaths(log);
}
