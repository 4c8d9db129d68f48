#include "workers/loop/witness.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/observe/metrics.h"
#include "common/observe/spans.h"
#include "workers/job_types.h"

static const struct {
    const char *outcome, *message;
} verdicts[] = {
    [JOB_SUCCEEDED] = {"succeeded", "job succeeded"},
    [JOB_SNOOZE] = {"snoozed", "job snoozed"},
    [JOB_RETRY] = {"failed", "job failed, and will be retried"},
    [JOB_DEAD] = {"dead", "job is dead"},
};

static void count(const struct job *job, int64_t started_us, int64_t now_us)
{
    /* The name of its row, such as "sql.", since a job's own type may be any text. */
    const char *type = job_type_of(job)->name ? job_type_of(job)->name : "unknown";
    const char *outcome = verdicts[job->verdict].outcome;
    metrics_count(METRIC_JOBS, job->queue, type, outcome);
    if (job->due_us <= job->taken_us) /* or else that is when its next run is due */
        metrics_time(METRIC_JOB_WAIT, job->taken_us - MAX(job->created_us, job->due_us),
                     job->queue);
    metrics_time(METRIC_JOB_DURATION, now_us - started_us, job->queue, type);
    if (job->replay && (job->verdict == JOB_SUCCEEDED || job->verdict == JOB_DEAD))
        metrics_count(METRIC_REPLAYS, outcome);
    if (job->event_status) {
        metrics_count(METRIC_EVENTS, type, job->event_status);
        metrics_time(METRIC_EVENT_LATENCY, now_us - job->created_us, type, job->event_status);
    }
}

static void write_line(const struct job *job, int64_t duration_us)
{
    enum log_level level = job->verdict == JOB_DEAD ? LOG_ERROR : LOG_WARNING;
    if (job->verdict == JOB_SUCCEEDED || job->verdict == JOB_SNOOZE)
        level = log_routine_level();
    LOG_AT(level, verdicts[job->verdict].message, "job", uuid_text(job->id).text, "type", job->type,
           "tenant", job->tenant, "status", job->event_status, "failures",
           LOG_NUMBER(job->failures), "ms", LOG_NUMBER(duration_us / 1000), "traceparent",
           job->traceparent, "error", job->error);
}

void witness_run(const struct job *job)
{
    int64_t now_us = clock_now_us(), started_us = MAX(job->started_us, job->taken_us);
    write_line(job, now_us - started_us);
    if (job->queue[0] == '_')
        return;
    count(job, started_us, now_us);
    if (spans_are_wanted())
        spans_add(&(struct span){
            .name = job->type,
            .kind = SPAN_CONSUMER,
            .trace = trace_of_run(job),
            .parent_id = trace_join(job->traceparent, job->id).span_id,
            .started_us = started_us,
            .error = job->error,
            .attributes =
                SPAN_ATTRIBUTES("messaging.message.id", uuid_text(job->id).text,
                                "messaging.destination.name", job->queue, "hookfleet.tenant",
                                job->tenant, "hookfleet.event.status", job->event_status),
        });
}
