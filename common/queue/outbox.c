#include "common/queue/outbox.h"

#include <stdio.h>

#include "common/db/rows.h"
#include "common/queue/outbox.sql.h"
#include "common/queue/queue.h"

static struct bell bell;

static void open_bell(void)
{
    bell = bell_open();
}

struct bell outbox_bell(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_bell);
    return bell;
}

static void ring_if_added(void *inserted)
{
    if (((const struct db_result *)inserted)->rows_changed)
        bell_ring(outbox_bell());
}

void outbox_expect(struct db_transaction *transaction, const struct db_result *inserted)
{
    arena_defer(transaction->arena, ring_if_added, (void *)inserted);
}

void outbox_add(struct db_transaction *transaction, const char *queue, struct job *const *jobs,
                size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    struct buffer *line = buffer_new(transaction->arena);
    for (size_t i = 0; i < count; i++) {
        line->size = 0;
        job_write_line(line, jobs[i]);
        db_put_text(rows, "tenant", jobs[i]->tenant);
        db_put_text(rows, "job", line->data);
        db_put_bytes(rows, "body", jobs[i]->body);
    }
    outbox_expect(transaction, db_send_rows(transaction, sql_add_to_outbox, rows,
                                            DB_ARGUMENTS({"queue", queue})));
}

static struct job *read_job(struct arena *arena, struct db_row row)
{
    /* SQL may have written the JSON over several lines. */
    char *line = arena_text(arena, db_text(row, "job"));
    for (char *at = line; (at = strchr(at, '\n'));)
        *at = ' ';

    struct job *job = job_read(arena, bytes_of(line));
    if (job->body.size == 0) /* an unreadable one has its line there */
        job->body = db_bytes(arena, row, "body");
    if (db_text(row, "due_us"))
        job->due_us = db_integer(row, "due_us");
    return job;
}

/* The rows come sorted by queue. */
static bool push_rows(struct redis *redis, struct arena *arena, const struct db_result *rows,
                      struct error *error)
{
    struct job **jobs = ARENA_ARRAY(arena, struct job *, rows->row_count);
    for (size_t i = 0, count = 0; i < rows->row_count; i++) {
        jobs[count++] = read_job(arena, db_row(rows, i));
        const char *name = db_text(db_row(rows, i), "queue");
        if (text_equal(name, db_text(db_row(rows, i + 1), "queue")))
            continue;
        struct queue queue = {redis, job_queue_name_is_valid(name) ? name : QUEUE_DEFAULT};
        if (!queue_register(queue, error) || !queue_push(queue, jobs, count, error))
            return false;
        count = 0;
    }
    return true;
}

/*
 * For rows that Redis has, whose transaction was then lost. If that was because the push outlasted
 * the idle timeout, it would happen again and again, and each time add another copy to the queue.
 */
static bool delete_pushed(struct db_pool *pool, struct arena *arena, const char *tenant,
                          const struct db_result *rows, struct error *error)
{
    struct db_rows *positions = db_rows_new(arena);
    for (size_t i = 0; i < rows->row_count; i++)
        db_put_integer(positions, "position", db_integer(db_row(rows, i), "position"));
    struct db_transaction *transaction = db_begin(pool, arena);
    db_send_rows(transaction, sql_delete_from_outbox, positions, DB_ARGUMENTS({"tenant", tenant}));
    return db_commit(transaction, error);
}

static bool relay(struct db_pool *pool, struct redis *redis, const char *tenant,
                  const char *turn_sql, bool *moved, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    const struct db_argument *arguments = DB_ARGUMENTS(
        {"tenant", tenant}, {"idle_ms", arena_format(&arena, "%d", db_idle_timeout_ms())});
    const struct db_result *rows = &(struct db_result){0};
    bool pushed = true;
    if (db_boolean(db_row(db_query(transaction, turn_sql, arguments), 0), "ours")) {
        rows = db_query(transaction, sql_take_from_outbox, arguments);
        pushed = push_rows(redis, &arena, rows, error);
        *moved = *moved || (pushed && rows->row_count > 0);
    } else {
        db_send(transaction, sql_end_frozen_relay, arguments);
    }
    if (!pushed)
        db_rollback(transaction);
    bool relayed =
        pushed && (db_commit(transaction, error) ||
                   (rows->row_count > 0 && delete_pushed(pool, &arena, tenant, rows, error)));
    arena_release(&arena);
    return relayed;
}

bool outbox_relay(struct db_pool *pool, struct redis *redis, const char *tenant,
                  struct error *error)
{
    return relay(pool, redis, tenant, sql_await_outbox_turn, &(bool){false}, error);
}

bool outbox_sweep(struct db_pool *pool, struct redis *redis, bool *more, struct error *error)
{
    /* The tenant that an outage stopped at goes first, or one would get all the room in Redis. */
    static _Thread_local char first[80];

    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    struct db_result *tenants =
        db_send(transaction, sql_list_outbox_tenants, DB_ARGUMENTS({"first", first}));
    bool swept = db_commit(transaction, error);
    *more = false;
    for (size_t i = 0; i < tenants->row_count; i++) {
        const char *tenant = db_text(db_row(tenants, i), "tenant");
        if (relay(pool, redis, tenant, sql_try_outbox_turn, more, error))
            continue;
        swept = false;
        if (error_is_outage(error)) {
            snprintf(first, sizeof first, "%s", job_tenant_is_valid(tenant) ? tenant : "");
            break;
        }
    }
    arena_release(&arena);
    return swept;
}
