#include "workers/http/fetch.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/base/map.h"
#include "common/observe/metrics.h"
#include "common/observe/spans.h"
#include "workers/http/breaker.h"
#include "workers/http/judge.h"
#include "workers/http/transfer.h"

#define USUAL_TIMEOUT_MS 30000
#define USUAL_REPLY_SIZE (16 * MIB)

const char *fetch_header(const struct fetch_reply *reply, const char *name)
{
    return reply->headers ? map_get(reply->headers, bytes_of(name)) : NULL;
}

static bool has_line_break(const char *const *headers)
{
    for (; headers && *headers; headers++)
        if (strpbrk(*headers, "\r\n"))
            return true;
    return false;
}

static void read_status(struct arena *arena, struct fetch_reply *reply)
{
    reply->outcome = judge_status(reply->status);
    if (reply->outcome == FETCH_SUCCEEDED)
        return;
    reply->error = arena_format(arena, "the answer was HTTP %d%s", reply->status,
                                reply->status / 100 == 3 ? ", and redirects are not followed" : "");
    reply->wait_ms = judge_retry_after_ms(fetch_header(reply, "retry-after"), clock_now_us());
}

static enum breaker_news news_of(enum fetch_outcome outcome)
{
    if (outcome == FETCH_SERVER_ERROR || outcome == FETCH_TIMED_OUT)
        return BREAKER_FAILED;
    return outcome == FETCH_ABANDONED ? BREAKER_UNKNOWN : BREAKER_WELL;
}

static struct fetch_reply unsent(enum fetch_outcome outcome, const char *error, int64_t wait_ms)
{
    return (struct fetch_reply){outcome, error, .body = bytes_of(""), .wait_ms = wait_ms};
}

static const char *const *with_header(struct arena *arena, const char *const *headers,
                                      const char *header)
{
    size_t count = 0;
    while (headers && headers[count])
        count++;
    const char **all = ARENA_ARRAY(arena, const char *, count + 2);
    for (size_t i = 0; i < count; i++)
        all[i] = headers[i];
    all[count] = header;
    return all;
}

/* Every status would be too many for a label, but 429 is worth telling from the other 4xx. */
static const char *status_label(const struct fetch_reply *reply)
{
    static const char *const classes[] = {"failed", "failed", "2xx", "3xx", "4xx", "5xx"};
    if (reply->outcome == FETCH_TIMED_OUT)
        return "timeout";
    return reply->status == 429 ? "429" : classes[MIN(reply->status / 100, 5)];
}

static struct fetch_reply exchange(struct errand *errand, struct fetch_request *request)
{
    struct arena *arena = errand->arena;
    struct trace run = trace_of_run(errand->job);
    struct span span = {request->method, SPAN_CLIENT, trace_step(run), run.span_id, clock_now_us()};
    request->headers =
        with_header(arena, request->headers,
                    arena_format(arena, "traceparent: %s", trace_text(span.trace).text));

    struct fetch_reply reply = transfer_run(errand, request);
    /* An error's status says all that matters, however long a page comes with it. */
    if (reply.outcome == FETCH_SUCCEEDED ||
        (reply.status >= 300 && reply.outcome != FETCH_ABANDONED))
        read_status(arena, &reply);

    const char *service = request->service, *operation = request->operation;
    metrics_count(METRIC_OUTBOUND_CALLS, service, operation, status_label(&reply));
    metrics_time(METRIC_OUTBOUND_DURATION, clock_now_us() - span.started_us, service, operation);
    span.error = reply.error;
    span.attributes = SPAN_ATTRIBUTES("peer.service", service, "hookfleet.operation", operation,
                                      "hookfleet.status", LOG_NUMBER(reply.status));
    spans_add(&span);
    return reply;
}

struct fetch_reply fetch(struct errand *errand, const struct fetch_request *request)
{
    struct fetch_request whole = *request;
    whole.method = request->method ? request->method : "GET";
    whole.timeout_ms = request->timeout_ms ? request->timeout_ms : USUAL_TIMEOUT_MS;
    whole.most_reply_size = request->most_reply_size ? request->most_reply_size : USUAL_REPLY_SIZE;
    if (has_line_break(request->headers))
        return unsent(FETCH_IMPOSSIBLE, "a header of the request holds a line break", 0);

    struct breaker breaker = {errand->redis, errand->arena, request->breaker};
    int64_t wait_ms;
    if (breaker.name && !breaker_admit(&breaker, whole.timeout_ms, &wait_ms))
        return unsent(FETCH_HELD_BACK, "the circuit breaker is open after repeated failures",
                      wait_ms);

    struct fetch_reply reply = exchange(errand, &whole);
    if (breaker.name)
        breaker_report(&breaker, news_of(reply.outcome));
    return reply;
}

struct fetch_reply fetch_into(struct errand *errand, struct arena *arena,
                              const struct fetch_request *request)
{
    struct arena *own = errand->arena;
    errand->arena = arena;
    struct fetch_reply reply = fetch(errand, request);
    errand->arena = own;
    return reply;
}
