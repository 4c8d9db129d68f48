#include "workers/http/judge.h"

#include <curl/curl.h>
#include <stdlib.h>

#include "common/base/clock.h"
#include "workers/loop/verdict.h"

#define LONGEST_WAIT_MS (INT64_C(24) * 3600 * 1000)

void judge_job(struct job *job, const struct fetch_reply *reply)
{
    switch (reply->outcome) {
    case FETCH_SUCCEEDED:
        break;
    case FETCH_THROTTLED:
    case FETCH_HELD_BACK:
    case FETCH_ABANDONED:
        verdict_snooze(job, reply->error, reply->wait_ms);
        break;
    case FETCH_REFUSED:
    case FETCH_IMPOSSIBLE:
        verdict_give_up(job, reply->error);
        break;
    case FETCH_SERVER_ERROR:
    case FETCH_TIMED_OUT:
    case FETCH_FAILED:
        verdict_fail(job, reply->error);
        break;
    }
    if (job->verdict == JOB_RETRY)
        job->due_us = MAX(job->due_us, clock_now_us() + 1000 * reply->wait_ms);
}

enum fetch_outcome judge_status(int status)
{
    if (status >= 200 && status < 300)
        return FETCH_SUCCEEDED;
    if (status == 429)
        return FETCH_THROTTLED;
    if (status >= 500)
        return FETCH_SERVER_ERROR;
    return status < 200 || status == 408 || status == 425 ? FETCH_FAILED : FETCH_REFUSED;
}

int64_t judge_retry_after_ms(const char *value, int64_t now_us)
{
    if (!value)
        return 0;
    bool is_number = !value[strspn(value, "0123456789.")];
    double wait_ms = is_number ? 1000 * strtod(value, NULL)
                               : 1000 * (double)curl_getdate(value, NULL) - (double)now_us / 1000;
    return (int64_t)MAX(0, MIN(wait_ms, (double)LONGEST_WAIT_MS));
}
