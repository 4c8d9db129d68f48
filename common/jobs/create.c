#include "common/base/clock.h"
#include "common/db/rows.h"
#include "common/jobs/jobs.h"
#include "common/jobs/jobs.sql.h"
#include "common/queue/outbox.h"

static void put_job(struct arena *arena, struct db_rows *rows, const struct job_order *order)
{
    const struct job *job = &order->job;
    db_put_uuid(rows, "id", job->id);
    db_put_text(rows, "tenant", job->tenant);
    db_put_time(rows, "created_at", job->created_us);
    db_put_time(rows, "run_at", job->due_us);
    db_put_integer(rows, "max_attempts", job_max_attempts(job));
    db_put_text(rows, "type", job->type);
    db_put_text(rows, "queue", order->queue);
    db_put_text(rows, "lane", job->lane);
    db_put_text(rows, "unique_key", order->unique_key);
    db_put_text(rows, "args", job->args ? json_text(arena, job->args) : NULL);
}

/* Leaves in `orders` those whose key's holder finished between the insert and the look-up. */
static size_t insert(struct db_transaction *transaction, struct job_order **orders, size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    struct db_rows *keys = db_rows_new(transaction->arena);
    size_t keyed = 0;
    for (size_t i = 0; i < count; i++) {
        put_job(transaction->arena, rows, orders[i]);
        if (!orders[i]->unique_key)
            continue;
        db_put_text(keys, "tenant", orders[i]->job.tenant);
        db_put_text(keys, "unique_key", orders[i]->unique_key);
        orders[keyed++] = orders[i];
    }
    db_send_rows(transaction, sql_insert_jobs, rows, NULL);
    const struct db_result *holders = db_send_rows(transaction, sql_find_unique_jobs, keys, NULL);
    if (keyed == 0 || !db_wait(transaction))
        return 0;

    size_t unplaced = 0;
    for (size_t i = 0; i < keyed; i++) {
        struct uuid holder = db_uuid(db_row(holders, i), "id");
        if (uuid_is_nil(holder)) {
            orders[unplaced++] = orders[i];
        } else if (!uuid_equal(holder, orders[i]->job.id)) {
            orders[i]->is_repeat = true;
            orders[i]->job.id = holder;
        }
    }
    return unplaced;
}

static void add_to_outbox(struct db_transaction *transaction, struct job_order *orders,
                          size_t count)
{
    struct job **jobs = ARENA_ARRAY(transaction->arena, struct job *, count);
    for (size_t i = 0, gathered = 0; i < count; i++) {
        if (!orders[i].is_repeat)
            jobs[gathered++] = &orders[i].job;
        if (gathered && (i + 1 == count || !text_equal(orders[i].queue, orders[i + 1].queue))) {
            outbox_add(transaction, orders[i].queue, jobs, gathered);
            gathered = 0;
        }
    }
}

void jobs_create(struct db_transaction *transaction, struct job_order *orders, size_t count)
{
    struct job_order **unplaced = ARENA_ARRAY(transaction->arena, struct job_order *, count);
    for (size_t i = 0; i < count; i++) {
        struct job *job = &orders[i].job;
        job->id = uuid_is_nil(job->id) ? uuid_new() : job->id;
        job->created_us = clock_now_us();
        job->has_row = true;
        jobs_choose_lane(transaction->arena, job);
        orders[i].queue = orders[i].queue ? orders[i].queue : QUEUE_DEFAULT;
        unplaced[i] = &orders[i];
    }
    for (size_t left = count; left > 0;)
        left = insert(transaction, unplaced, left);
    add_to_outbox(transaction, orders, count);
}
