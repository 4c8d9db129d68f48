#include "workers/loop/newer_jobs.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/observe/metrics.h"
#include "workers/loop/verdict.h"

#define WARN_EVERY_MS 60000

static void warn_of(const struct job *job)
{
    static _Thread_local int64_t due_ms;
    if (clock_monotonic_ms() < due_ms)
        return;
    due_ms = clock_monotonic_ms() + WARN_EVERY_MS;
    log_warning("leaving jobs of a newer format for a newer worker", "queue", job->queue, "job",
                uuid_text(job->id).text, "type", job->type, "format", LOG_NUMBER(job->format));
}

void newer_jobs_leave(struct shift *shift, struct jobs *jobs)
{
    struct arena arena = {0};
    struct jobs newer = {0};
    size_t kept = 0;
    for (size_t i = 0; i < jobs->count; i++) {
        struct job *job = jobs->items[i];
        if (!job->newer_line) {
            jobs->items[kept++] = job;
            continue;
        }
        if (!newer.items)
            newer.items = ARENA_ARRAY(&arena, struct job *, jobs->count);
        newer.items[newer.count++] = job;
        verdict_leave(job);
        metrics_count(METRIC_NEWER_JOBS, job->queue);
        warn_of(job);
    }
    jobs->count = kept;
    while (newer.count &&
           shift_must_repeat(shift, queue_settle(shift->queue, newer, &shift->error)))
        continue;
    arena_release(&arena);
}
