#include "workers/deliveries/schedule.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/settings.h"
#include "workers/deliveries/endpoint.h"
#include "workers/http/judge.h"

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
};

int64_t delivery_wait_ms(int failures)
{
    static const int seconds[] = {5,         5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR,
                                  10 * HOUR, 14 * HOUR,  20 * HOUR,   24 * HOUR};
    size_t step = MIN((size_t)MAX(failures, 1), COUNT_OF(seconds)) - 1;
    int64_t wait_ms = (int64_t)seconds[step] * settings.retry_base_ms;
    uint32_t random;
    crypto_random(&random, sizeof random);
    return wait_ms - wait_ms / 10 + random % (wait_ms / 5 + 1);
}

void delivery_judge(struct job *job, const struct fetch_reply *reply)
{
    struct fetch_reply lenient = *reply;
    if (reply->outcome == FETCH_REFUSED && reply->status != HTTP_GONE)
        lenient.outcome = FETCH_FAILED;
    judge_job(job, &lenient);

    int64_t now_us = clock_now_us();
    if (job->verdict == JOB_RETRY)
        job->due_us = now_us + 1000 * MAX(delivery_wait_ms(job->failures), reply->wait_ms);
    /* An endpoint that is down for hours gathers too many deliveries to ask twice a minute each. */
    if (job->verdict == JOB_SNOOZE)
        job->due_us = MAX(job->due_us, now_us + MIN((now_us - job->snoozed_since_us) / 8,
                                                    HOUR * MICROSECONDS_PER_SECOND));
}
