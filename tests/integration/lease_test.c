/* Leases, and what happens to the jobs of a worker that dies, freezes or leaves. */
#include "common/queue/upkeep.h"
#include "common/settings.h"
#include "tests/support/test_queue.h"

static struct error error;

static struct queue queue_of_two_jobs(void)
{
    struct queue queue = test_queue();
    settings.lease_ms = 3600 * 1000;
    test_push(queue, test_job("acme", "a"));
    test_push(queue, test_job("acme", "b"));
    return queue;
}

static int64_t reclaim(struct queue queue)
{
    int64_t reclaimed = -1;
    CHECK(queue_renew(queue, "survivor", &(int64_t){0}, &error) &&
          queue_reclaim(queue, &reclaimed, &error));
    return reclaimed;
}

static void expire(struct queue queue, const char *worker)
{
    test_redis(queue, "ZADD", "workers", REDIS_WORDS("0", worker));
}

static size_t count_consumers(struct queue queue)
{
    const char *stream = arena_format(test_arena, "hf:{%s}:stream", queue.name);
    redisReply *consumers = redis_run(
        queue.redis,
        redis_command(test_arena, stream, REDIS_WORDS("XINFO", "CONSUMERS", stream, "workers")),
        &error);
    REQUIRE(consumers);
    return consumers->elements;
}

TEST(only_a_worker_whose_lease_ran_out_loses_its_jobs)
{
    struct queue queue = queue_of_two_jobs();
    test_take(queue, "live", 1);
    test_take(queue, "dead", 1);
    CHECK_INTEGER(reclaim(queue), 0); /* neither has had time to renew yet */
    expire(queue, "dead");
    CHECK_INTEGER(reclaim(queue), 1);
    CHECK_INTEGER(count_consumers(queue), 1);
    CHECK_TEXT(test_labels(test_take(queue, "survivor", 10)), "b");
}

TEST(a_dead_consumer_stays_until_the_last_of_its_many_jobs_is_put_back)
{
    struct queue queue = queue_of_two_jobs();
    struct job *more[2498];
    for (size_t i = 0; i < COUNT_OF(more); i++)
        more[i] = test_job(i % 2 ? "acme" : "globex", "c");
    REQUIRE(queue_push(queue, more, COUNT_OF(more), &error));
    for (int i = 0; i < 5; i++)
        CHECK_INTEGER(test_take(queue, "dead", 500).count, 500);
    expire(queue, "dead");

    int64_t reclaimed = 0;
    for (int round = 0; round < 10 && count_consumers(queue) > 0; round++)
        reclaimed += reclaim(queue);
    CHECK_INTEGER(reclaimed, 2500);
    CHECK_INTEGER(count_consumers(queue), 0);
    CHECK_TEXT(test_counts(queue), "2500 0 0 0 0");
}

TEST(a_worker_that_wakes_too_late_settles_nothing)
{
    struct queue queue = queue_of_two_jobs();
    struct jobs stale = test_take(queue, "frozen", 10);
    expire(queue, "frozen");
    CHECK_INTEGER(reclaim(queue), 2);

    bool held = true;
    CHECK(queue_mark_running(queue, "frozen", stale.items[0], &held, &error) && !held);
    stale.items[0]->verdict = JOB_DEAD;
    stale.items[1]->verdict = JOB_RETRY;
    test_settle(queue, stale);
    CHECK_TEXT(test_counts(queue), "2 0 0 0 0");
}

TEST(after_the_first_crash_only_the_running_job_is_blamed)
{
    struct queue queue = queue_of_two_jobs();
    for (int crash = 0; crash < 3; crash++) {
        struct jobs jobs = test_take(queue, "doomed", 10);
        REQUIRE(jobs.count == 2);
        if (jobs.items[0]->suspect)
            CHECK(queue_mark_running(queue, "doomed", jobs.items[0], &(bool){false}, &error));
        expire(queue, "doomed");
        CHECK_INTEGER(reclaim(queue), 2);
    }
    struct jobs jobs = test_take(queue, "survivor", 10);
    CHECK_INTEGER(jobs.items[0]->crashes, 3);
    CHECK_INTEGER(jobs.items[1]->crashes, 1);
}

TEST(after_a_silence_of_all_workers_none_is_taken_for_dead_at_once)
{
    struct queue queue = queue_of_two_jobs();
    test_take(queue, "cut-off", 10);
    expire(queue, "cut-off");
    test_redis(queue, "HSET", "state", REDIS_WORDS("renewed", "0"));
    CHECK_INTEGER(reclaim(queue), 0);
}

TEST(entries_that_a_worker_never_saw_are_put_back_without_blame)
{
    struct queue queue = queue_of_two_jobs();
    struct jobs held = test_take(queue, "w", 1);
    test_take(queue, "w", 1); /* as if this reply were lost */
    CHECK(queue_release(queue, "w", held, &error));
    struct jobs again = test_take(queue, "w", 10);
    REQUIRE(text_equal(test_labels(again), "b"));
    CHECK(!again.items[0]->suspect);
}

TEST(a_worker_that_leaves_hands_everything_back)
{
    struct queue queue = queue_of_two_jobs();
    CHECK(queue_renew(queue, "w", &(int64_t){0}, &error));
    test_take(queue, "w", 10);
    CHECK(queue_leave(queue, "w", &error));
    CHECK_TEXT(test_counts(queue), "2 0 0 0 0");
    CHECK_INTEGER(count_consumers(queue), 0);
    CHECK_INTEGER(test_redis(queue, "ZCARD", "workers", NULL)->integer, 0);
}

TEST(a_pending_entry_that_was_trimmed_does_not_stay_pending)
{
    struct queue queue = queue_of_two_jobs();
    test_take(queue, "dead", 10);
    test_redis(queue, "XTRIM", "stream", REDIS_WORDS("MAXLEN", "0"));
    expire(queue, "dead");
    reclaim(queue);
    CHECK_INTEGER(
        test_redis(queue, "XPENDING", "stream", REDIS_WORDS("workers"))->element[0]->integer, 0);
}
