#include "ingress/api/await.h"

#include "common/base/secret.h"
#include "ingress/api/await.sql.h"
#include "ingress/api/wire.h"

void api_await_job(struct api_call *call, struct job_order *order)
{
    order->job.tenant = call->caller.tenant;
    order->job.traceparent = api_traceparent(call);
    jobs_create(call->transaction, order, 1);
    call->awaited = order->job.id;
    json_object_set_new(call->notes, "jobId", json_string(uuid_text(call->awaited).text));
}

void api_await_addition(struct api_call *call, struct job_order *order)
{
    api_await_job(call, order);
    call->awaits_addition = true;
}

static void answer(struct http_request *request, int status, const char *wrapper, json_t *value)
{
    http_set_json(request, status, json_pack("{sO?}", wrapper, value));
}

static void add_to_answer(struct http_request *request, json_t *result)
{
    struct arena *arena = &request->arena;
    json_t *sealed,
        *object =
            json_object_get(json_parse(arena, request->response.body, &(struct error){0}), "data");
    const char *name;
    json_object_foreach (json_object_get(result, "sealed"), name, sealed)
        json_object_set_new(object, name,
                            json_string(secret_open(arena, json_string_value(sealed))));
    json_object_del(result, "sealed");
    json_object_update(object, result);
    answer(request, request->response.status, "data", object);
}

static void answer_from_row(struct http_request *request, struct db_row job)
{
    json_t *result = api_parse_row(&request->arena, db_text(job, "result"));
    json_t *refusal = json_object_get(result, "refusal");
    if (text_equal(db_text(job, "state"), "cancelled")) {
        http_set_error(request, 409, "JOB_CANCELLED", "the call's job was cancelled");
    } else if (text_equal(db_text(job, "state"), "dead")) {
        http_set_error(request, 502, "JOB_FAILED", db_text(job, "error"));
    } else if (refusal) {
        int status = (int)json_get_integer(refusal, "status");
        json_object_del(refusal, "status");
        answer(request, status, "error", refusal);
    } else if (request->response.status == 202) {
        answer(request, 200, "data", result);
    } else {
        add_to_answer(request, result);
    }
}

bool api_answer_from_job(struct db_pool *pool, struct uuid job, struct http_request *request)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    const struct db_result *ended =
        db_send(transaction, sql_read_ended_job, DB_ARGUMENTS({"id", uuid_text(job).text}));
    bool has_ended = db_commit(transaction, &(struct error){0}) && ended->row_count > 0;
    if (has_ended)
        answer_from_row(request, db_row(ended, 0));
    arena_release(&arena);
    return has_ended;
}
