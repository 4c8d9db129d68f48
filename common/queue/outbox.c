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

/* One pass over one or more tenants' rows. */
struct round {
    struct db_pool *pool;
    struct redis *redis;
    json_t *stuck; /* the queues of a Cluster that are away, while others may be well */
    bool has_moved;
    struct error *error;
};

/* The rows come sorted by queue. Adds the position of each that Redis now has to `pushed`. */
static void push_rows(struct round *round, struct arena *arena, const struct db_result *rows,
                      struct db_rows *pushed)
{
    struct job **jobs = ARENA_ARRAY(arena, struct job *, rows->row_count);
    for (size_t i = 0, first = 0; i < rows->row_count; i++) {
        jobs[i] = read_job(arena, db_row(rows, i));
        const char *name = db_text(db_row(rows, i), "queue");
        if (text_equal(name, db_text(db_row(rows, i + 1), "queue")))
            continue;
        struct queue queue = {round->redis, job_queue_name_is_valid(name) ? name : QUEUE_DEFAULT};
        if (queue_register(queue, round->error) &&
            queue_push(queue, jobs + first, i + 1 - first, round->error))
            for (; first <= i; first++)
                db_put_integer(pushed, "position", db_integer(db_row(rows, first), "position"));
        else if (error_is_outage(round->error) && !redis_is_cluster(round->redis))
            return;
        else if (error_is_outage(round->error))
            json_array_append_new(round->stuck, json_string(name));
        first = i + 1;
    }
}

/*
 * For rows that Redis has, whose transaction was rolled back or lost. Left alone, each would add
 * another copy to its queue with every try.
 */
static bool delete_pushed(struct round *round, struct arena *arena, const char *tenant,
                          struct db_rows *pushed)
{
    struct db_transaction *transaction = db_begin(round->pool, arena);
    db_send_rows(transaction, sql_delete_from_outbox, pushed, DB_ARGUMENTS({"tenant", tenant}));
    return db_commit(transaction, round->error);
}

static bool relay(struct round *round, const char *tenant, const char *turn_sql)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(round->pool, &arena);
    const struct db_argument *arguments = DB_ARGUMENTS(
        {"tenant", tenant}, {"idle_ms", arena_format(&arena, "%d", db_idle_timeout_ms())},
        {"stuck", json_text(&arena, round->stuck)});
    const struct db_result *rows = &(struct db_result){0};
    struct db_rows *pushed = db_rows_new(&arena);
    if (db_boolean(db_row(db_query(transaction, turn_sql, arguments), 0), "ours")) {
        rows = db_query(transaction, sql_take_from_outbox, arguments);
        push_rows(round, &arena, rows, pushed);
    } else {
        db_send(transaction, sql_end_frozen_relay, arguments);
    }
    bool is_whole = db_rows_count(pushed) == rows->row_count;
    if (!is_whole)
        db_rollback(transaction);
    bool is_stored = (is_whole && db_commit(transaction, round->error)) ||
                     (db_rows_count(pushed) > 0 && delete_pushed(round, &arena, tenant, pushed));
    round->has_moved |= db_rows_count(pushed) > 0;
    arena_release(&arena);
    return is_whole && is_stored;
}

bool outbox_relay(struct db_pool *pool, struct redis *redis, const char *tenant,
                  struct error *error)
{
    struct round round = {pool, redis, json_array(), .error = error};
    bool relayed = relay(&round, tenant, sql_await_outbox_turn);
    json_decref(round.stuck);
    return relayed;
}

bool outbox_sweep(struct db_pool *pool, struct redis *redis, bool *more, struct error *error)
{
    /* The tenant that an outage stopped at goes first, or one would get all the room in Redis. */
    static _Thread_local char first[80];

    struct arena arena = {0};
    struct round round = {pool, redis, json_keep(&arena, json_array()), .error = error};
    struct db_transaction *transaction = db_begin(pool, &arena);
    struct db_result *tenants =
        db_send(transaction, sql_list_outbox_tenants, DB_ARGUMENTS({"first", first}));
    bool swept = db_commit(transaction, error);
    for (size_t i = 0; i < tenants->row_count; i++) {
        const char *tenant = db_text(db_row(tenants, i), "tenant");
        size_t stuck_before = json_array_size(round.stuck);
        if (relay(&round, tenant, sql_try_outbox_turn))
            continue;
        swept = false;
        if (!error_is_outage(error))
            continue;
        if (stuck_before == 0)
            snprintf(first, sizeof first, "%s", job_tenant_is_valid(tenant) ? tenant : "");
        if (json_array_size(round.stuck) == stuck_before)
            break; /* a whole store is away */
    }
    *more = round.has_moved;
    arena_release(&arena);
    return swept;
}
