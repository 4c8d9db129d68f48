/* Users' own jobs: asking for them, following them and cancelling them. */
#include "common/jobs/jobs.h"
#include "common/db/views.sql.h"
#include "common/queue/admin.h"
#include "ingress/api/orders.h"
#include "ingress/api/resources/jobs.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/wire.h"

enum {
    MOST_AT_ONCE = 1000,
};

const struct api_view api_job_view = {.noun = "job", .select = sql_job_view};

static const struct api_field order_fields[] = {
    {"type", .required = true},
    {"args", API_OBJECT, .nullable = true},
    {"queue", .nullable = true},
    {"lane", .most = JOBS_LONGEST_NAME, .nullable = true},
    {"ordered", API_BOOLEAN, .nullable = true},
    {"concurrency", API_INTEGER, .least = 1, .most = JOBS_LARGEST_LIMIT, .nullable = true},
    {"rateLimit", API_INTEGER, .least = 1, .most = JOBS_LARGEST_LIMIT, .nullable = true},
    {"ratePeriodSeconds", API_INTEGER, .least = 1, .most = JOBS_LONGEST_SECONDS, .nullable = true},
    {"runAt", API_TIME, .nullable = true},
    {"uniqueKey", .most = JOBS_LONGEST_NAME, .nullable = true},
    {"maxAttempts", API_INTEGER, .least = 1, .most = JOBS_MOST_ATTEMPTS, .nullable = true},
    {"timeoutSeconds", API_INTEGER, .least = 1, .most = JOBS_LONGEST_SECONDS, .nullable = true},
    {0},
};

static const struct api_field batch_fields[] = {
    {"jobs", API_LIST, .required = true, .least = 1, .most = MOST_AT_ONCE,
     .item = API_ITEM(.type = API_OBJECT, .fields = order_fields)},
    {0},
};

static const struct api_field filters[] = {
    {"state", .choices = API_CHOICES("queued", "succeeded", "dead", "cancelled")},
    {"type"},
    {"queue"},
    {"lane", .most = JOBS_LONGEST_NAME},
    {"uniqueKey", .most = JOBS_LONGEST_NAME},
    {0},
};

static bool create_one(struct api_call *call)
{
    struct job_order order;
    if (!api_read_order(call, "", call->input, &order))
        return false;
    jobs_create(call->transaction, &order, 1);
    api_bind(call, "id", arena_text(call->arena, uuid_text(order.job.id).text));
    json_object_set_new(call->extra, "repeated", json_boolean(order.is_repeat));
    return true;
}

static bool create_many(struct api_call *call)
{
    json_t *given = json_object_get(call->input, "jobs");
    size_t count = json_array_size(given);
    struct job_order *orders = ARENA_ARRAY(call->arena, struct job_order, count);
    for (size_t i = 0; i < count; i++)
        if (!api_read_order(call, arena_format(call->arena, "jobs[%zu].", i),
                            json_array_get(given, i), &orders[i]))
            return false;
    jobs_create(call->transaction, orders, count);

    call->data = json_keep(call->arena, json_array());
    for (size_t i = 0; i < count; i++)
        json_array_append_new(call->data,
                              json_pack("{ss sb}", "id", uuid_text(orders[i].job.id).text,
                                        "repeated", orders[i].is_repeat));
    json_object_set_new(call->notes, "count", json_integer((json_int_t)count));
    return true;
}

static void add_column(struct api_call *call, const char *name, const char *json)
{
    json_t *value = api_parse_row(call->arena, json);
    json_object_set(call->extra, name, value ? value : json_null());
}

static bool add_details(struct api_call *call)
{
    struct db_row row = db_row(api_query(call, sql_job_details, NULL), 0);
    add_column(call, "args", db_text(row, "args"));
    add_column(call, "result", db_text(row, "result"));
    add_column(call, "attemptLog", db_text(row, "attempt_log"));
    return true;
}

static bool cancel(struct api_call *call)
{
    const struct db_result *cancelled = api_query(call, sql_cancel_job, NULL);
    if (cancelled->row_count == 0)
        return api_conflict(call, "the job has ended, or is running in Postgres and past stopping");
    /* A worker that gets the job early waits for our commit. Without Redis, the lane rests it out.
     */
    struct db_row row = db_row(cancelled, 0);
    struct job job = {
        .id = db_uuid(row, "id"), .tenant = call->caller.tenant, .lane = db_text(row, "lane")};
    if (job.lane && db_boolean(row, "has_waited"))
        queue_wake_lane((struct queue){call->stores.redis, db_text(row, "queue")}, &job,
                        &(struct error){0});
    return true;
}

#define CANCELLING                                                                                 \
    .access = API_ADMIN, .view = &api_job_view, .handler = cancel, .audit = "job.cancelled"

static const struct api_route routes[] = {
    {"POST", "/api/jobs", "Ask for a job", .access = API_ADMIN, .fields = order_fields,
     .view = &api_job_view, .handler = create_one, .status = 202, .audit = "job.created",
     .fills_outbox = true, .idempotent = true},
    {"POST", "/api/jobs/batch", "Ask for many jobs: all of them, or none", .access = API_ADMIN,
     .fields = batch_fields, .handler = create_many, .status = 202, .audit = "jobs.created",
     .fills_outbox = true, .idempotent = true},
    {"GET", "/api/jobs", "List the jobs, without their args and results", .access = API_ADMIN,
     .fields = filters, .view = &api_job_view},
    {"GET", "/api/jobs/{id}", "Read a job, with its args, result and attempts", .access = API_ADMIN,
     .view = &api_job_view, .handler = add_details},
    {"POST", "/api/jobs/{id}/cancel", "Cancel a job", CANCELLING},
    {"DELETE", "/api/jobs/{id}", "Cancel a job; its row stays", CANCELLING},
    {0},
};

const struct api_resource api_jobs = {"Jobs", routes};
