#include "workers/deliveries/delivery.h"

#include "common/base/map.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/observe/trace.h"
#include "workers/deliveries/delivery.sql.h"
#include "workers/deliveries/endpoint.h"
#include "workers/deliveries/schedule.h"
#include "workers/jobs/ledger.h"
#include "workers/loop/verdict.h"

#define LONGEST_ERROR (2 * KIB)

/* The result has a row for each job, in their order. */
static const struct db_result *read_rows(struct batch *batch)
{
    struct db_rows *rows = db_rows_new(batch->arena);
    bool any_replayed = false;
    for (size_t i = 0; i < batch->count; i++) {
        db_put_uuid(rows, "id", batch->jobs[i]->id);
        db_put_integer(rows, "replay", batch->jobs[i]->replay);
        any_replayed = any_replayed || batch->jobs[i]->replay > 0;
    }
    if (any_replayed)
        db_send_rows(batch->transaction, sql_revive_deliveries, rows, NULL);
    const struct db_result *found =
        db_send_rows(batch->transaction, sql_read_deliveries, rows, NULL);
    db_wait(batch->transaction);
    return found;
}

static void compare_with_row(struct job *job, struct db_row row)
{
    if (db_text(row, "state"))
        ledger_judge(job, row);
    else
        verdict_give_up(job, "its row is gone from hookfleet.deliveries");
}

static void join_event_trace(struct arena *arena, struct job *job, struct db_row row)
{
    struct uuid event_id = db_uuid(row, "event_id");
    if (uuid_is_nil(event_id))
        return;
    struct trace trace = trace_join(db_text(row, "traceparent"), event_id);
    job->traceparent =
        arena_text(arena, trace_text(trace.span_id ? trace : trace_step(trace)).text);
}

void deliveries_run(struct batch *batch)
{
    const struct db_result *rows = read_rows(batch);
    struct uuid *endpoints = ARENA_ARRAY(batch->arena, struct uuid, batch->count);
    struct map *claimed = map_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = batch->jobs[i];
        endpoints[i] = db_uuid(db_row(rows, i), "endpoint_id");
        if (!map_get(claimed, BYTES_IN(job->id)))
            compare_with_row(job, db_row(rows, i));
        if (job->verdict == JOB_PERFORM)
            map_put(claimed, BYTES_IN(job->id), job);
    }
    endpoints_load(batch, endpoints);

    struct db_rows *unwanted = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = batch->jobs[i];
        if (job->verdict == JOB_PERFORM && job->context) {
            join_event_trace(batch->arena, job, db_row(rows, i));
            job->context = arena_format(batch->arena, "%s\n%s", job->context,
                                        db_text(db_row(rows, i), "body"));
        } else if (job->verdict == JOB_PERFORM) {
            db_put_uuid(unwanted, "id", job->id);
            db_put_integer(unwanted, "replay", job->replay);
            db_put_text(unwanted, "error", job->error);
            job->verdict = JOB_SUCCEEDED;
            job->error = NULL;
        }
    }
    db_send_rows(batch->transaction, sql_cancel_deliveries, unwanted, NULL);
}

/* The context is the endpoint's line, then the body. */
void delivery_perform(struct errand *errand)
{
    struct job *job = errand->job;
    const char *line_end = strchr(job->context, '\n');
    job->context = arena_copy(errand->arena, job->context, (size_t)(line_end - job->context));
    struct fetch_reply reply =
        endpoint_post(errand, (struct endpoint_message){bytes_of(line_end + 1)});
    delivery_judge(job, &reply);
}

void deliveries_record(struct batch *batch)
{
    static const char *const states[] = {
        [JOB_SUCCEEDED] = "succeeded",
        [JOB_RETRY] = "queued",
        [JOB_SNOOZE] = "queued",
        [JOB_DEAD] = "dead",
    };
    struct db_rows *rows = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        const struct job *job = batch->jobs[i];
        bool succeeded = job->verdict == JOB_SUCCEEDED;
        bool waits = job->verdict == JOB_RETRY || job->verdict == JOB_SNOOZE;
        db_put_uuid(rows, "id", job->id);
        db_put_integer(rows, "replay", job->replay);
        db_put_text(rows, "state", states[job->verdict]);
        db_put_integer(rows, "attempts", job->failures + succeeded);
        db_put_time(rows, "due_at", waits ? job->due_us : 0);
        db_put_text(rows, "error",
                    job->error && !succeeded
                        ? utf8_clean(batch->arena, bytes_of(job->error), LONGEST_ERROR)
                        : NULL);
        db_put_time(rows, "started_at", job->started_us);
        db_put_json(rows, "result", job->result);
    }
    db_send_rows(batch->transaction, sql_record_deliveries, rows, NULL);
    db_send_rows(batch->transaction, sql_log_delivery_attempts, rows, NULL);
}
