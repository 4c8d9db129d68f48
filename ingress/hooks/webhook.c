#include "ingress/hooks/webhook.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/observe/metrics.h"
#include "common/observe/spans.h"
#include "ingress/hooks/headers.h"
#include "ingress/http/server.h"

#define LARGEST_REJECTED_BODY (4 * KIB)
#define LARGEST_USUAL_BODY MIB

static const struct hook *const hooks[] = {
    &any_sender_hook,
    &jira_hook,
    &nango_hook,
    &pancake_hook,
};

struct webhook {
    struct deposit deposit;
    struct webhooks *webhooks;
    const struct hook *hook;
    struct http_request *request;
    const char *rejection; /* NULL if it is authentic */
    struct span span;
};

/* `outcome` is for the metrics: "accepted", the status of a rejection, or what else went wrong. */
static void respond(struct webhook *webhook, const char *outcome)
{
    const char *type = webhook->hook->job_type;
    metrics_count(METRIC_WEBHOOKS, type, outcome);
    metrics_time(METRIC_WEBHOOK_DURATION, clock_now_us() - webhook->request->received_us, type);
    http_respond(webhook->request);
}

static void refuse(struct webhook *webhook, int status, const char *code, const char *message)
{
    http_set_error(webhook->request, status, code, message);
    respond(webhook, status == 429 ? "throttled" : "unavailable");
}

static void answer(struct chore *chore)
{
    struct webhook *webhook = (struct webhook *)chore;
    const struct job *job = &webhook->deposit.job;
    bool is_lost = !webhook->rejection && !webhook->deposit.stored;
    struct uuid_text id = uuid_text(job->id);
    webhook->span.error = is_lost ? "not stored" : webhook->rejection;
    webhook->span.attributes =
        SPAN_ATTRIBUTES("messaging.message.id", id.text, "hookfleet.tenant", job->tenant);
    spans_add(&webhook->span);
    if (is_lost) {
        refuse(webhook, 503, "UNAVAILABLE", "the webhook was not stored; send it again");
        return;
    }
    enum log_level level = log_routine_level();
    LOG_AT(level, webhook->rejection ? "webhook rejected" : "webhook accepted", "job", id.text,
           "type", webhook->hook->job_type, "tenant", job->tenant, "status", webhook->rejection,
           "traceparent", job->traceparent);
    respond(webhook, webhook->rejection ? webhook->rejection : "accepted");
}

/* Has the job follow from our own span if that is sent, and otherwise from the sender's, if any. */
static void join_trace(struct webhook *webhook, struct job *job)
{
    struct http_request *request = webhook->request;
    struct trace trace = trace_join(http_header(request, "traceparent"), job->id);
    if (spans_are_wanted()) {
        webhook->span = (struct span){"webhook", SPAN_SERVER, trace_step(trace), trace.span_id,
                                      request->received_us};
        trace = webhook->span.trace;
    }
    if (trace.span_id)
        job->traceparent = arena_text(&request->arena, trace_text(trace).text);
}

static json_t *describe(struct http_request *request, const struct verification *verification)
{
    json_t *args = json_keep(&request->arena, json_object());
    if (verification->connection) {
        json_object_set_new(args, "connectionId", json_string(verification->connection->id));
        json_object_set_new(args, "tenantId", json_string(verification->connection->tenant_id));
    }
    if (verification->rejection) {
        json_object_set_new(args, "status", json_string(verification->rejection));
        json_object_set_new(args, "error", json_string(verification->cause));
    }
    json_object_set_new(args, "address", json_string(address_text(request->client).text));
    json_object_set_new(args, "headers", headers_for_storage(request, verification->secret));
    return args;
}

static void store(struct webhook *webhook, const struct verification *verification)
{
    struct http_request *request = webhook->request;
    struct job *job = &webhook->deposit.job;
    *job = (struct job){
        .id = uuid_new(),
        .created_us = request->received_us,
        .args = describe(request, verification),
        .body = request->body,
    };
    join_trace(webhook, job);
    webhook->rejection = verification->rejection;
    if (!webhook->rejection) {
        job->type = webhook->hook->job_type;
        job->tenant = verification->connection
                          ? arena_text(&request->arena, verification->connection->tenant)
                          : TENANT_SYSTEM;
        job->ordered = verification->connection && verification->keeps_order;
        if (job->ordered)
            job->lane =
                arena_format(&request->arena, "connection:%s", verification->connection->id);
        if (job->body.size > LARGEST_USUAL_BODY)
            log_warning("a webhook is over 1 MiB, and is stored all the same", "job",
                        uuid_text(job->id).text, "bytes", LOG_NUMBER(job->body.size));
    } else {
        job->type = "webhook.rejected";
        job->tenant = TENANT_REJECTED;
        job->body.size = MIN(job->body.size, LARGEST_REJECTED_BODY);
    }
    webhook->deposit.chore.resume = answer;
    store_put(webhook->webhooks->store, &webhook->deposit);
}

static struct verification verify(const struct webhook *webhook)
{
    const struct hook *hook = webhook->hook;
    return hook->verify(webhook->webhooks->directory, webhook->request,
                        webhook->request->path + strlen(hook->path_prefix));
}

static void verify_again(struct chore *chore)
{
    struct webhook *webhook = (struct webhook *)chore;
    struct http_request *request = webhook->request;
    struct verification verification = verify(webhook);
    if (!verification.rejection) {
        store(webhook, &verification);
        return;
    }
    if (!directory_is_current(webhook->webhooks->directory)) {
        refuse(webhook, 503, "UNAVAILABLE", "the connection cannot be looked up; send it again");
        return;
    }
    switch (rejections_add(&webhook->webhooks->rejections, request->client, clock_monotonic_ms())) {
    case REJECTION_STORED:
        store(webhook, &verification);
        break;
    case REJECTION_COUNTED:
        respond(webhook, verification.rejection);
        break;
    case REJECTION_THROTTLED:
        refuse(webhook, 429, "TOO_MANY_REQUESTS", "too many unauthenticated requests");
        break;
    }
}

/* Intercom saves a URL only if a HEAD succeeds. Any does, so it tells nothing of what exists. */
static void answer_other_method(struct http_request *request)
{
    if (text_equal(request->method, "HEAD"))
        request->response = (struct http_response){.status = 200};
    else
        http_set_error(request, 405, "METHOD_NOT_ALLOWED", "a webhook must be a POST");
    request->response.allow = "POST, HEAD";
    http_respond(request);
}

static void receive(struct webhook *webhook)
{
    if (!text_equal(webhook->request->method, "POST")) {
        answer_other_method(webhook->request);
        return;
    }
    struct verification verification = verify(webhook);
    if (!verification.rejection) {
        store(webhook, &verification);
        return;
    }
    /* The connection may be newer than our copy, so nothing is rejected on that copy alone. */
    webhook->deposit.chore.resume = verify_again;
    directory_refresh(webhook->webhooks->directory, &webhook->deposit.chore);
}

bool webhook_take(struct webhooks *webhooks, struct http_request *request)
{
    for (size_t i = 0; i < COUNT_OF(hooks); i++) {
        if (!text_starts_with(request->path, hooks[i]->path_prefix))
            continue;
        struct webhook *webhook = ARENA_NEW(&request->arena, struct webhook);
        *webhook = (struct webhook){.webhooks = webhooks, .hook = hooks[i], .request = request};
        receive(webhook);
        return true;
    }
    return false;
}
