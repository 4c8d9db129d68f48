/* Fills a paused scratch queue, starts a real worker on it, and times from resuming to empty. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/up/child.h"
#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/shutdown.h"
#include "common/queue/admin.h"
#include "common/queue/stats.h"
#include "common/settings.h"

enum {
    USUAL_JOBS = 200000,
    MOST_JOBS = 10000000,
    JOBS_PER_PUSH = 1000,
    POLL_MS = 5,
    STALL_MS = 15000,
};

struct bench {
    struct queue queue;
    struct child worker;
    int64_t job_count;
    double seconds;
    struct error error;
};

static bool carry_on(struct bench *bench, int nap_ms)
{
    return !shutdown_wait(nap_ms) || fail(&bench->error, ERROR_FAILED, "interrupted");
}

static bool fill(struct bench *bench)
{
    static struct job jobs[JOBS_PER_PUSH], *pushed[JOBS_PER_PUSH];
    for (int64_t left = bench->job_count; left > 0; left -= JOBS_PER_PUSH) {
        size_t count = (size_t)MIN(left, JOBS_PER_PUSH);
        for (size_t i = 0; i < count; i++) {
            jobs[i] = (struct job){uuid_new(), "noop", TENANT_SYSTEM, .created_us = clock_now_us()};
            pushed[i] = &jobs[i];
        }
        if (!queue_push(bench->queue, pushed, count, &bench->error) || !carry_on(bench, 0))
            return false;
    }
    return true;
}

static int64_t missing_workers(const json_t *stats)
{
    return json_get_integer(stats, "workers") == 0;
}

static int64_t unfinished_jobs(const json_t *stats)
{
    return json_get_integer(stats, "ready") + json_get_integer(stats, "running") +
           json_get_integer(stats, "waiting");
}

/* Waits until there are none of what `count` counts, for as long as their number keeps falling. */
static bool await_none(struct bench *bench, int64_t (*count)(const json_t *stats))
{
    for (int64_t least = INT64_MAX, deadline_ms = 0; carry_on(bench, POLL_MS);) {
        struct arena arena = {0};
        json_t *stats = queue_stats_of(bench->queue, &arena, &bench->error);
        int64_t left = stats ? count(stats) : -1;
        arena_release(&arena);
        if (left <= 0)
            return left == 0;
        if (left < least)
            deadline_ms = clock_monotonic_ms() + STALL_MS;
        least = MIN(least, left);
        if (!child_is_running(&bench->worker) || clock_monotonic_ms() > deadline_ms) {
            child_explain(&bench->worker, &bench->error);
            break;
        }
    }
    return false;
}

static bool measure(struct bench *bench)
{
    if (!queue_set_paused(bench->queue, true, &bench->error) ||
        !child_start(&bench->worker, &bench->error) || !await_none(bench, missing_workers) ||
        !fill(bench))
        return false;
    int64_t began_ms = clock_monotonic_ms();
    bool drained =
        queue_set_paused(bench->queue, false, &bench->error) && await_none(bench, unfinished_jobs);
    bench->seconds = (double)(clock_monotonic_ms() - began_ms) / 1000;
    return drained;
}

static void clean_up(struct bench *bench)
{
    struct error error;
    child_signal(&bench->worker, SIGTERM);
    child_await(&bench->worker, clock_monotonic_ms() + STALL_MS);
    if (!queue_delete(bench->queue, &error) && bench->error.kind == ERROR_NONE)
        fprintf(stderr, "The keys hf:{%s}:* are left in Redis: %s\n", bench->queue.name,
                error.message);
    redis_free(bench->queue.redis);
}

static int run(struct invocation *call)
{
    struct arena *arena = call->arena;
    struct bench bench = {.job_count = USUAL_JOBS};
    if (!command_integer(call, "jobs", 1, MOST_JOBS, &bench.job_count))
        return EXIT_USAGE;
    const char *name = arena_format(arena, "_bench-%s", crypto_random_hex(arena, 4));
    bench.queue = (struct queue){redis_new(&settings.redis), name};
    bench.worker = (struct child){
        .name = "the worker",
        .words = CHILD_WORDS(arena, "/proc/self/exe", "worker", "--queues", name),
        .log_path = arena_format(arena, "/proc/self/fd/%d", memfd_create("log", MFD_CLOEXEC)),
        .orphan_signal = SIGTERM,
    };
    shutdown_listen();
    bool measured = measure(&bench);
    clean_up(&bench);
    if (!measured)
        return command_failed(&bench.error);

    printf(command_option(call, "json")
               ? "{\"jobs\":%lld,\"seconds\":%.3f,\"jobsPerSecond\":%.0f}\n"
               : "One worker drained %lld empty jobs in %.3f s: %.0f jobs/s.\n",
           (long long)bench.job_count, bench.seconds, (double)bench.job_count / bench.seconds);
    return EXIT_SUCCESS;
}

const struct command bench_command = {
    .name = "bench",
    .summary = "Measure how fast one worker drains empty jobs",
    .details =
        "It uses a scratch queue, which it removes. Each job takes about 150 bytes of Redis.",
    .options = {{"jobs", "N", "How many, if not 200000"},
                {"json", NULL, "Print JSON, for scripts"}},
    .needs = NEEDS_POSTGRES | NEEDS_REDIS | NEEDS_ENCRYPTION_KEY,
    .run = run,
};
