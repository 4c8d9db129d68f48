#include "workers/http/fetch.h"

#include "common/base/clock.h"
#include "common/base/map.h"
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

    struct fetch_reply reply = transfer_run(errand, &whole);
    /* An error's status says all that matters, however long a page comes with it. */
    if (reply.outcome == FETCH_SUCCEEDED ||
        (reply.status >= 300 && reply.outcome != FETCH_ABANDONED))
        read_status(errand->arena, &reply);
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
