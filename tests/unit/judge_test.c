/* What replies do to jobs and to deliveries. */
#include "common/base/clock.h"
#include "common/settings.h"
#include "tests/support/test.h"
#include "workers/deliveries/schedule.h"
#include "workers/http/judge.h"

#define DAY_MS (INT64_C(24) * 3600 * 1000)

static struct job after(void (*judge)(struct job *, const struct fetch_reply *), int status,
                        int64_t wait_ms)
{
    settings.retry_base_ms = 1000;
    struct job job = {0};
    judge(&job, &(struct fetch_reply){judge_status(status), "no", status, .wait_ms = wait_ms});
    return job;
}

TEST(each_status_has_its_verdict)
{
    static const struct {
        int status;
        enum job_verdict job, delivery;
    } cases[] = {
        {200, JOB_SUCCEEDED, JOB_SUCCEEDED}, {299, JOB_SUCCEEDED, JOB_SUCCEEDED},
        {302, JOB_DEAD, JOB_RETRY},          {404, JOB_DEAD, JOB_RETRY},
        {408, JOB_RETRY, JOB_RETRY},         {410, JOB_DEAD, JOB_DEAD},
        {429, JOB_SNOOZE, JOB_SNOOZE},       {503, JOB_RETRY, JOB_RETRY},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CHECK_INTEGER(after(judge_job, cases[i].status, 0).verdict, cases[i].job);
        CHECK_INTEGER(after(delivery_judge, cases[i].status, 0).verdict, cases[i].delivery);
    }
}

TEST(neither_a_429_nor_an_open_breaker_uses_an_attempt)
{
    struct job job = after(judge_job, 429, 0);
    judge_job(&job, &(struct fetch_reply){FETCH_HELD_BACK, "open"});
    CHECK_INTEGER(job.verdict, JOB_SNOOZE);
    CHECK_INTEGER(job.failures, 0);
}

TEST(nothing_comes_back_sooner_than_it_was_asked_to)
{
    int64_t earliest_us = clock_now_us() + 90 * MICROSECONDS_PER_SECOND;
    CHECK(after(judge_job, 429, 90000).due_us >= earliest_us);
    CHECK(after(judge_job, 503, 90000).due_us >= earliest_us);
    CHECK(after(delivery_judge, 429, 90000).due_us >= earliest_us);
    CHECK(after(delivery_judge, 503, 90000).due_us >= earliest_us);
}

TEST(retry_after_is_seconds_or_a_date)
{
    int64_t now_us = 1767225600 * MICROSECONDS_PER_SECOND; /* 2026-01-01 */
    CHECK_INTEGER(judge_retry_after_ms("120", now_us), 120000);
    CHECK_INTEGER(judge_retry_after_ms("1.5", now_us), 1500);
    CHECK_INTEGER(judge_retry_after_ms("Thu, 01 Jan 2026 00:01:00 GMT", now_us), 60000);
    CHECK_INTEGER(judge_retry_after_ms("99999999999999999999999", now_us), DAY_MS);
    static const char *const none[] = {NULL, "",     "0",
                                       "-5", "soon", "Wed, 31 Dec 2025 00:00:00 GMT"};
    for (size_t i = 0; i < COUNT_OF(none); i++)
        CHECK_INTEGER(judge_retry_after_ms(none[i], now_us), 0);
}

TEST(any_retry_after_is_at_most_a_day)
{
    static const char alphabet[] = "0123456789 .,:-+eJanGMT";
    for (int round = 0; round < 5000; round++) {
        char text[32] = "";
        for (size_t left = test_random(sizeof text); left-- > 0;)
            text[left] = alphabet[test_random(sizeof alphabet - 1)];
        int64_t wait_ms = judge_retry_after_ms(text, 0);
        CHECK(wait_ms >= 0 && wait_ms <= DAY_MS);
    }
}

TEST(deliveries_wait_as_standard_webhooks_says_with_jitter)
{
    static const int64_t seconds[] = {5, 300, 1800, 7200, 18000, 36000, 50400, 72000, 86400};
    settings.retry_base_ms = 1000;
    for (int i = 0; i < (int)COUNT_OF(seconds); i++) {
        int64_t least_ms = INT64_MAX, most_ms = 0;
        for (int round = 0; round < 100; round++) {
            int64_t wait_ms = delivery_wait_ms(i + 1);
            least_ms = MIN(least_ms, wait_ms);
            most_ms = MAX(most_ms, wait_ms);
        }
        CHECK(900 * seconds[i] <= least_ms && least_ms < most_ms && most_ms <= 1100 * seconds[i]);
    }
}
