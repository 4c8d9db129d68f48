#include "workers/load/recalculate.h"

#include <inttypes.h>

#include "common/db/rows.h"
#include "common/load/people.h"
#include "common/queue/outbox.h"
#include "workers/crons/runs.h"
#include "workers/load/recalculate.sql.h"
#include "workers/notifications.h"

/* A row for each person, with the days that are out of date. */
static const struct db_result *take_changes(struct batch *batch)
{
    struct db_rows *rows = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        struct uuid id;
        if (uuid_parse(json_get_text(batch->jobs[i]->args, "changeId"), &id))
            db_put_uuid(rows, "change_id", id);
    }
    db_send_rows(batch->transaction, sql_lock_changed_people, rows, NULL);
    const struct db_result *changes =
        db_send_rows(batch->transaction, sql_take_load_changes, rows, NULL);
    db_wait(batch->transaction);
    return changes;
}

static void put_runs(struct db_rows *rows, const struct load_person *person)
{
    struct arena scratch = {0};
    struct load_runs runs = load_calculate(&scratch, person);
    struct buffer *json = buffer_new(&scratch);
    buffer_add_text(json, "[");
    for (size_t i = 0; i < runs.count; i++) {
        const struct load_run *run = &runs.items[i];
        buffer_format(json,
                      "%s{\"first\":%d,\"last\":%d,\"hard\":%" PRId64 ",\"soft\":%" PRId64
                      ",\"task\":%" PRId64 ",\"classification\":\"%s\"}",
                      i ? "," : "", run->first, run->last, run->percent[LOAD_HARD],
                      run->percent[LOAD_SOFT], run->percent[LOAD_TASK],
                      load_class_name(run->classification));
    }
    buffer_add_text(json, "]");
    db_put_json(rows, "runs", buffer_text(json));
    arena_release(&scratch);
}

static struct notification describe_overload(struct arena *arena, struct db_row worst)
{
    int64_t other_days = db_integer(worst, "day_count") - 1;
    const char *others = other_days == 0 ? ""
                                         : arena_format(arena, ", and on %" PRId64 " more day%s",
                                                        other_days, other_days == 1 ? "" : "s");
    return (struct notification){
        .tenant_id = db_uuid(worst, "tenant_id"),
        .subject_id = db_uuid(worst, "resource_id"),
        .topic = "resource.critical",
        .message = arena_format(arena, "%s is now CRITICAL: %s%% on %s%s", db_text(worst, "name"),
                                load_percent_text(db_integer(worst, "percent")).text,
                                date_text((int32_t)db_integer(worst, "day")).text, others),
    };
}

void load_recalculate(struct batch *batch)
{
    const struct db_result *changes = take_changes(batch);
    size_t count = changes->row_count;
    struct load_request *requests = ARENA_ARRAY(batch->arena, struct load_request, count);
    for (size_t i = 0; i < count; i++)
        requests[i] = (struct load_request){db_uuid(db_row(changes, i), "resource_id"),
                                            db_text(db_row(changes, i), "days")};
    const struct load_person *people = load_read_people(batch->transaction, requests, count);

    struct db_rows *rows = db_rows_new(batch->arena);
    for (size_t i = 0; i < count; i++) {
        db_put_uuid(rows, "tenant_id", db_uuid(db_row(changes, i), "tenant_id"));
        db_put_uuid(rows, "resource_id", requests[i].resource_id);
        db_put_text(rows, "days", requests[i].days);
        put_runs(rows, &people[i]);
    }
    const struct db_result *overloaded =
        db_send_rows(batch->transaction, sql_write_load, rows, NULL);
    db_wait(batch->transaction);

    struct notification *notices =
        ARENA_ARRAY(batch->arena, struct notification, overloaded->row_count);
    for (size_t i = 0; i < overloaded->row_count; i++)
        notices[i] = describe_overload(batch->arena, db_row(overloaded, i));
    notifications_raise(batch->transaction, notices, overloaded->row_count);
}

static const struct db_result *queue_waiting(struct db_transaction *transaction,
                                             const char *tenant_id)
{
    const struct db_result *queued =
        db_send(transaction, sql_queue_waiting_changes, DB_ARGUMENTS({"tenant_id", tenant_id}));
    outbox_expect(transaction, queued);
    return queued;
}

void load_queue_waiting(struct db_transaction *transaction, struct uuid tenant_id)
{
    queue_waiting(transaction, uuid_text(tenant_id).text);
}

void load_catch_up(struct batch *batch)
{
    const struct db_result *queued = queue_waiting(batch->transaction, NULL);
    db_wait(batch->transaction);
    for (size_t i = 0; i < batch->count; i++)
        batch->jobs[i]->result =
            arena_format(batch->arena, "{\"people\":%zu}", queued->rows_changed);
    cron_runs_record(batch);
}
