#include "workers/deliveries/http_job.h"

#include "workers/deliveries/endpoint.h"
#include "workers/deliveries/http_job.sql.h"
#include "workers/http/judge.h"
#include "workers/jobs/ledger.h"
#include "workers/loop/verdict.h"

void http_jobs_run(struct batch *batch)
{
    ledger_start(batch);
    struct uuid *endpoints = ARENA_ARRAY(batch->arena, struct uuid, batch->count);
    for (size_t i = 0; i < batch->count; i++)
        if (!uuid_parse(json_get_text(batch->jobs[i]->args, "endpointId"), &endpoints[i]))
            endpoints[i] = (struct uuid){0};
    endpoints_load(batch, endpoints);

    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = batch->jobs[i];
        if (job->verdict == JOB_PERFORM && !job->context)
            verdict_give_up(job, job->error);
    }
}

/* The event has the webhook's exact bytes. Once it has expired, `args.body` must do. */
static bool read_webhook(struct errand *errand, struct endpoint_message *message,
                         struct error *error)
{
    const struct job *job = errand->job;
    const json_t *body = json_object_get(job->args, "body");
    if (json_is_string(body))
        *message = (struct endpoint_message){bytes_of(json_string_value(body)), "text/plain"};
    else
        message->body = bytes_of(body ? json_text(errand->arena, body) : "{}");

    struct uuid id;
    if (!uuid_parse(json_get_text(job->args, "eventId"), &id))
        return true;
    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    const struct db_result *event =
        db_send(transaction, sql_read_forwarded_event,
                DB_ARGUMENTS({"id", uuid_text(id).text}, {"tenant", job->tenant}));
    if (!db_commit(transaction, error))
        return false;
    const char *content_type = db_text(db_row(event, 0), "content_type");
    if (event->row_count)
        message->body = db_bytes(errand->arena, db_row(event, 0), "body");
    if (content_type)
        message->content_type = content_type;
    return true;
}

void http_job_perform(struct errand *errand)
{
    const json_t *payload = json_object_get(errand->job->args, "payload");
    struct endpoint_message message = {0};
    struct error error;
    if (payload) {
        message.body = bytes_of(json_text(errand->arena, payload));
    } else if (!read_webhook(errand, &message, &error)) {
        verdict_snooze(errand->job, arena_text(errand->arena, error.message), 0);
        return;
    }
    struct fetch_reply reply = endpoint_post(errand, message);
    judge_job(errand->job, &reply);
}
