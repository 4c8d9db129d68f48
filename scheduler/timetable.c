#include "scheduler/timetable.h"

#include "common/base/log.h"
#include "common/db/rows.h"
#include "common/jobs/crons.sql.h"
#include "common/jobs/scheduling.h"
#include "common/rules/zone.h"
#include "scheduler/timetable.sql.h"

bool timetable_read_version(struct db_pool *pool, struct uuid *version, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    const struct db_result *current = db_send(transaction, sql_read_timetable_version, NULL);
    bool read = db_commit(transaction, error);
    *version = db_uuid(db_row(current, 0), "version");
    arena_release(&arena);
    return read;
}

/* The API checks all this, but a row may be written by hand, and a host may lack a zone. */
static bool read_timer(struct db_row row, struct timer *timer, struct error *error)
{
    *timer = (struct timer){
        .id = db_uuid(row, "id"),
        .tenant_id = db_uuid(row, "tenant_id"),
        .tenant = db_text(row, "tenant"),
        .queue = db_text(row, "queue"),
        .zone = db_text(row, "time_zone"),
        .job = db_text(row, "job"),
        .is_built_in = db_boolean(row, "is_built_in"),
        .collapses = text_equal(db_text(row, "catch_up"), "latest"),
    };
    if (!job_queue_name_is_valid(timer->queue))
        return fail(error, ERROR_INVALID, "\"%s\" is not a queue's name", timer->queue);
    if (!zone_is_valid(timer->zone))
        return fail(error, ERROR_INVALID, "this host's tzdata has no zone \"%s\"", timer->zone);
    if (!cron_parse(db_text(row, "cron"), &timer->cron, error))
        return false;
    timer->next_us = cron_next(&timer->cron, timer->zone, db_integer(row, "after_us"));
    return true;
}

bool timetable_load(struct timetable *timetable, struct db_pool *pool, struct error *error)
{
    timetable_clear(timetable);
    struct arena *arena = &timetable->arena;
    struct db_transaction *transaction = db_begin(pool, arena);
    /* The version first, so that a change between the two causes another load. */
    const struct db_result *version = db_send(transaction, sql_read_timetable_version, NULL);
    const struct db_result *rows = db_send(
        transaction,
        arena_format(arena, "WITH built_in AS (%s) %s", sql_cron_view, sql_list_timers), NULL);
    if (!db_commit(transaction, error))
        return false;

    timetable->version = db_uuid(db_row(version, 0), "version");
    timetable->timers = ARENA_ARRAY(arena, struct timer, rows->row_count);
    for (size_t i = 0; i < rows->row_count; i++) {
        struct timer *timer = &timetable->timers[timetable->count];
        struct error cause;
        if (read_timer(db_row(rows, i), timer, &cause))
            timetable->count++;
        else
            log_error("a timer cannot run", "timer", uuid_text(timer->id).text, "error",
                      cause.message);
    }
    return true;
}

bool timetable_save(struct timetable *timetable, struct db_pool *pool, struct error *error)
{
    struct arena arena = {0};
    struct db_rows *rows = db_rows_new(&arena);
    for (size_t i = 0; i < timetable->count; i++) {
        const struct timer *timer = &timetable->timers[i];
        if (!timer->last_us)
            continue;
        db_put_uuid(rows, "timer_id", timer->id);
        db_put_uuid(rows, "tenant_id", timer->tenant_id);
        db_put_boolean(rows, "is_built_in", timer->is_built_in);
        db_put_time(rows, "scheduled_at", timer->last_us);
        db_put_uuid(rows, "job_id", scheduling_job_id(timer->id, timer->last_us));
    }
    bool saved = true;
    if (db_rows_count(rows) > 0) {
        struct db_transaction *transaction = db_begin(pool, &arena);
        db_send_rows(transaction, sql_save_ticks, rows, NULL);
        saved = db_commit(transaction, error);
        for (size_t i = 0; saved && i < timetable->count; i++)
            timetable->timers[i].last_us = 0;
    }
    arena_release(&arena);
    return saved;
}

void timetable_clear(struct timetable *timetable)
{
    arena_release(&timetable->arena);
    *timetable = (struct timetable){0};
}
