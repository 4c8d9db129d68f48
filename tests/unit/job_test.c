#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "tests/support/test.h"
#include "workers/loop/verdict.h"

static struct error error;

static const char *complaint_about(const char *text)
{
    struct job job;
    return job_parse(test_arena, bytes_of(text), &job, &error) ? NULL : error.message;
}

TEST(what_is_no_job_is_refused_with_its_cause)
{
    CHECK_TEXT(complaint_about("{\"type\":\"noop\",\"tenant\":\"acme\"}"), NULL);
    CHECK_TEXT(complaint_about("[]"), "a job needs a \"type\"");
    CHECK_TEXT(complaint_about("{\"type\":\"noop\",\"tenant\":\"a:b\"}"),
               "a job needs a \"tenant\", which is its slug");
    CHECK_TEXT(complaint_about("{\"type\":\"noop\",\"tenant\":\"acme\",\"id\":7}"),
               "a job's \"id\" must be a UUID");
    CHECK(text_starts_with(complaint_about("hello"), "not JSON"));
}

static const char *random_text(void)
{
    char noise[24];
    size_t size = test_random(sizeof noise);
    for (size_t i = 0; i < size; i++)
        noise[i] = (char)test_random(256);
    return utf8_clean(test_arena, (struct bytes){noise, size}, SIZE_MAX);
}

TEST(a_job_survives_being_written_and_read)
{
    for (int round = 0; round < 500; round++) {
        struct job job = {.id = uuid_new(),
                          .type = random_text(),
                          .tenant = "acme",
                          .lane = random_text(),
                          .ordered = test_random(2),
                          .failures = (int)test_random(5),
                          .created_us = clock_now_us(),
                          .args = json_keep(test_arena, json_pack("[s]", random_text()))};
        struct buffer *text = buffer_new(test_arena), *again = buffer_new(test_arena);
        job_write_line(text, &job);

        struct job read;
        REQUIRE(job_parse(test_arena, buffer_bytes(text), &read, &error));
        job_write_line(again, &read);
        CHECK_TEXT(again->data, text->data);
        CHECK_TEXT(read.lane, job.lane);
    }
}

TEST(ids_rise)
{
    struct uuid last = uuid_new();
    for (int i = 0; i < 10000; i++) {
        struct uuid next = uuid_new(), parsed;
        CHECK(memcmp(&last, &next, sizeof next) < 0);
        CHECK(uuid_parse(uuid_text(next).text, &parsed) && uuid_equal(parsed, next));
        last = next;
    }
}

TEST(the_fourth_failure_is_the_last)
{
    struct job job = {0};
    for (int failure = 1; failure <= 4; failure++) {
        verdict_fail(&job, "it broke");
        CHECK_INTEGER(job.verdict, failure < 4 ? JOB_RETRY : JOB_DEAD);
    }
}

TEST(backoff_doubles_from_a_second_to_thirty_with_jitter)
{
    const int64_t longest_ms[] = {1000, 2000, 4000, 8000, 16000, 30000, 30000};
    for (int failures = 1; failures <= (int)COUNT_OF(longest_ms); failures++) {
        int64_t least = INT64_MAX, most = 0;
        for (int i = 0; i < 200; i++) {
            int64_t wait_ms = verdict_backoff_ms(failures);
            least = MIN(least, wait_ms);
            most = MAX(most, wait_ms);
        }
        CHECK(longest_ms[failures - 1] / 2 <= least && least < most &&
              most <= longest_ms[failures - 1]);
    }
}

TEST(a_snooze_uses_no_attempt_for_a_day)
{
    struct job job = {0};
    verdict_snooze(&job, "locked", 0);
    CHECK(job.verdict == JOB_SNOOZE && job.failures == 0);
    job.snoozed_since_us -= 25 * 3600 * MICROSECONDS_PER_SECOND;
    verdict_snooze(&job, "locked", 0);
    CHECK(job.verdict == JOB_RETRY && job.failures == 1);
}
