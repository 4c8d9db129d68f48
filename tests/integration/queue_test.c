/* Lanes, retries and burial. */
#include "common/base/clock.h"
#include "common/queue/upkeep.h"
#include "common/settings.h"
#include "tests/support/test_queue.h"

static struct error error;

static void push_labels(struct queue queue, const char *lane, const char *labels, bool ordered)
{
    char *rest = arena_text(test_arena, labels);
    for (const char *label; (label = strsep(&rest, " "));) {
        struct job *job = test_job(lane, label);
        job->ordered = ordered;
        test_push(queue, job);
    }
}

/* Takes whatever is ready, finishes it, and says what it was. */
static const char *work_once(struct queue queue)
{
    struct jobs jobs = test_take(queue, "w", 100);
    test_settle(queue, jobs);
    return test_labels(jobs);
}

static void make_due(struct queue queue, const char *set)
{
    redisReply *members = test_redis(queue, "ZRANGE", set, REDIS_WORDS("0", "-1"));
    for (size_t i = 0; i < members->elements; i++)
        test_redis(queue, "ZADD", set, REDIS_WORDS("0", members->element[i]->str));
    CHECK(queue_promote(queue, &(struct queue_outlook){0}, &error));
}

static void retry_in_an_hour(struct queue queue, struct jobs jobs)
{
    REQUIRE(jobs.count == 1);
    jobs.items[0]->verdict = JOB_RETRY;
    jobs.items[0]->failures++;
    jobs.items[0]->due_us = clock_now_us() + 3600 * MICROSECONDS_PER_SECOND;
    test_settle(queue, jobs);
}

TEST(a_job_comes_back_as_it_was_pushed_and_leaves_nothing_behind)
{
    struct queue queue = test_queue();
    struct job *job = test_job("acme:a \"lane\",\"args\":", "");
    job->body = (struct bytes){"two\nlines\0\xff", 11};
    job->args = json_keep(test_arena, json_pack("{ss}", "say", "xin chào"));
    test_push(queue, job);
    CHECK_TEXT(test_counts(queue), "1 0 0 0 0");

    struct jobs taken = test_take(queue, "w", 10);
    REQUIRE(taken.count == 1);
    CHECK(uuid_equal(taken.items[0]->id, job->id) && json_equal(taken.items[0]->args, job->args));
    CHECK_TEXT(taken.items[0]->lane, job->lane);
    CHECK(taken.items[0]->body.size == 11 &&
          !memcmp(taken.items[0]->body.data, job->body.data, 11));
    CHECK_TEXT(test_counts(queue), "0 1 0 0 0");

    test_settle(queue, taken);
    CHECK_TEXT(test_counts(queue), "0 0 0 0 0");
    CHECK_INTEGER(test_redis(queue, "EXISTS", "lanes", NULL)->integer, 0);
}

TEST(a_tenant_waits_behind_at_most_a_window_of_another)
{
    struct queue queue = test_queue();
    settings.tenant_window = 2;
    push_labels(queue, "noisy", "n1 n2 n3 n4 n5", false);
    push_labels(queue, "quiet", "q1", false);
    CHECK_TEXT(test_counts(queue), "3 0 3 0 0");
    CHECK_TEXT(work_once(queue), "n1 n2 q1");
    CHECK_TEXT(work_once(queue), "n3 n4");
    CHECK_TEXT(work_once(queue), "n5");
}

TEST(settling_twice_frees_a_place_once)
{
    struct queue queue = test_queue();
    settings.tenant_window = 1;
    push_labels(queue, "acme", "a b c", false);
    struct jobs first = test_take(queue, "w", 10);
    test_settle(queue, first);
    test_settle(queue, first);
    CHECK_TEXT(test_counts(queue), "1 0 1 0 0");
}

TEST(a_retry_frees_its_place_and_returns_when_due)
{
    struct queue queue = test_queue();
    settings.tenant_window = 1;
    push_labels(queue, "acme", "a b", false);
    retry_in_an_hour(queue, test_take(queue, "w", 10));

    struct queue_outlook outlook;
    CHECK(queue_promote(queue, &outlook, &error) && outlook.wait_ms > 3000000);
    CHECK_TEXT(test_counts(queue), "1 0 0 1 0");
    CHECK_TEXT(work_once(queue), "b");

    make_due(queue, "delayed");
    struct jobs again = test_take(queue, "w", 10);
    REQUIRE(text_equal(test_labels(again), "a"));
    CHECK_INTEGER(again.items[0]->failures, 1);
}

TEST(an_ordered_lane_keeps_its_order_across_a_retry)
{
    struct queue queue = test_queue();
    push_labels(queue, "acme:order-7", "a b", true);
    retry_in_an_hour(queue, test_take(queue, "w", 10));
    push_labels(queue, "acme:order-7", "c", true);
    push_labels(queue, "acme:order-8", "other", true);
    CHECK_TEXT(work_once(queue), "other");
    CHECK_TEXT(work_once(queue), "");

    make_due(queue, "resting");
    CHECK_TEXT(work_once(queue), "a");
    CHECK_TEXT(work_once(queue), "b");
    CHECK_TEXT(work_once(queue), "c");
}

TEST(a_dead_job_has_one_entry_which_a_replay_removes)
{
    struct queue queue = test_queue();
    struct job *job = test_job("acme", "a");
    test_push(queue, job);
    test_push(queue, job);
    struct jobs copies = test_take(queue, "w", 10);
    for (size_t i = 0; i < copies.count; i++) {
        copies.items[i]->verdict = JOB_DEAD;
        copies.items[i]->error = "it broke";
    }
    test_settle(queue, copies);
    CHECK_TEXT(test_counts(queue), "0 0 0 0 1");
    redisReply *grave = test_redis(queue, "XRANGE", "dead", REDIS_WORDS("-", "+"))->element[0];
    CHECK_TEXT(redis_field(grave->element[1], "error")->str, "it broke");

    job->replay = 1;
    test_push(queue, job);
    CHECK_TEXT(test_counts(queue), "1 0 0 0 0");
}

TEST(a_large_job_keeps_its_payload_apart_until_it_is_finished)
{
    struct queue queue = test_queue();
    struct job *job = test_job("acme", memset(arena_allocate(test_arena, MIB + 1), 'x', MIB));
    job->args = json_keep(test_arena, json_pack("[i]", 7));
    test_push(queue, job);
    test_push(queue, job);
    retry_in_an_hour(queue, test_take(queue, "w", 1));
    CHECK_TEXT(work_once(queue), ""); /* the copy, whose payload goes with it */

    make_due(queue, "delayed");
    struct jobs taken = test_take(queue, "w", 1);
    REQUIRE(taken.count == 1 && queue_load_payload(queue, test_arena, taken.items[0], &error));
    CHECK(taken.items[0]->body.size == MIB && json_equal(taken.items[0]->args, job->args));

    test_settle(queue, taken);
    CHECK(!queue_load_payload(queue, test_arena, taken.items[0], &error));
    CHECK_INTEGER(error.kind, ERROR_INVALID);
}

TEST(an_entry_that_is_no_job_is_taken_as_unreadable)
{
    struct queue queue = test_queue();
    test_redis(queue, "XADD", "stream", REDIS_WORDS("*", "job", "no job at all"));
    CHECK(queue_heal(queue, &error));
    struct jobs taken = test_take(queue, "w", 1);
    REQUIRE(text_equal(test_labels(taken), "no job at all"));
    CHECK_TEXT(taken.items[0]->type, JOB_UNREADABLE);
}

TEST(windows_heal_after_the_stream_is_deleted_by_hand)
{
    struct queue queue = test_queue();
    settings.tenant_window = 2;
    push_labels(queue, "acme:ordered", "a b", true);
    push_labels(queue, "acme", "c d", false);
    test_redis(queue, "DEL", "stream", NULL);
    CHECK(queue_heal(queue, &error));
    CHECK_TEXT(work_once(queue), "d b");
}

TEST(a_named_lane_heals_after_its_tenants_list_is_deleted_by_hand)
{
    struct queue queue = test_queue();
    settings.tenant_window = 1;
    push_labels(queue, "acme", "a", false);
    push_labels(queue, "acme:ordered", "b c", true);
    test_redis(queue, "DEL", "lane:acme", NULL);
    CHECK_TEXT(work_once(queue), "a");
    CHECK(queue_heal(queue, &error));
    CHECK_TEXT(work_once(queue), "c");
}

struct model {
    int pushed[6], finished[6]; /* for each ordered lane; a job's label is its place in it */
    int running[6];
};

static void work_at_random(struct queue queue, struct model *model)
{
    struct jobs jobs = test_take(queue, "w", 1 + test_random(4));
    for (size_t i = 0; i < jobs.count; i++) {
        struct job *job = jobs.items[i];
        int lane = job->lane[0] - '0';
        CHECK_INTEGER(model->running[lane]++, 0);
        CHECK_TEXT(test_labels((struct jobs){&job, 1}),
                   arena_format(test_arena, "%d", model->finished[lane]));
        job->verdict = (enum job_verdict)test_random(4);
        model->finished[lane] += job->verdict == JOB_SUCCEEDED || job->verdict == JOB_DEAD;
    }
    memset(model->running, 0, sizeof model->running);
    test_settle(queue, jobs);
    CHECK(queue_promote(queue, &(struct queue_outlook){0}, &error));
}

TEST(under_any_verdicts_ordered_lanes_run_singly_in_order_and_drain)
{
    struct queue queue = test_queue();
    settings.tenant_window = 2;
    struct model model = {0};
    for (int step = 0; step < 300; step++) {
        int lane = (int)test_random(COUNT_OF(model.pushed));
        if (test_random(2))
            push_labels(queue, arena_format(test_arena, "t%d:%d", lane % 2, lane),
                        arena_format(test_arena, "%d", model.pushed[lane]++), true);
        else
            work_at_random(queue, &model);
    }
    for (int step = 0;
         step < 5000 && memcmp(model.pushed, model.finished, sizeof model.pushed) != 0; step++)
        work_at_random(queue, &model);
    CHECK(memcmp(model.pushed, model.finished, sizeof model.pushed) == 0);
    CHECK_INTEGER(test_redis(queue, "EXISTS", "lanes", NULL)->integer, 0);
}

TEST(large_batches_that_finish_in_any_order_remove_only_their_own_jobs)
{
    for (int round = 0; round < 8; round++) {
        struct queue queue = test_queue();
        settings.tenant_window = 1500;
        for (int i = 0; i < 130; i++)
            test_push(queue, test_job("acme", "a"));
        struct jobs all = test_take(queue, "w", 120);
        REQUIRE(all.count == 120);
        for (int swaps = 0; swaps < round; swaps++) {
            size_t i = test_random(all.count), k = test_random(all.count);
            struct job *job = all.items[i];
            all.items[i] = all.items[k];
            all.items[k] = job;
        }
        for (int done = 1; done <= 3; done++) {
            test_settle(queue, (struct jobs){all.items + (ptrdiff_t)((round + done) % 3 * 40), 40});
            CHECK_INTEGER(test_redis(queue, "XLEN", "stream", NULL)->integer, 130 - 40 * done);
            CHECK_TEXT(test_counts(queue),
                       arena_format(test_arena, "10 %d 0 0 0", 120 - 40 * done));
        }
    }
}
