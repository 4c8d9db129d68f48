/* Everything that is counted. What is read from the stores instead is in ingress/monitor. */
#include "common/observe/metrics.h"

const double metric_bucket_bounds[METRIC_BUCKETS] = {0.001, 0.005, 0.01, 0.025, 0.1, 0.25, 0.5,
                                                     1,     2,     5,    10,    30,  60,   300};

const struct metric metrics[METRIC_COUNT] = {
    [METRIC_WEBHOOKS] = {"webhook_requests_total",
                         "Requests to a webhook route",
                         {"type", "outcome"}},
    [METRIC_WEBHOOK_DURATION] = {"webhook_duration_seconds",
                                 "From a webhook's arrival to its answer",
                                 {"type"},
                                 .is_histogram = true},
    [METRIC_EVENTS] = {"events_total", "Events that reached an outcome", {"type", "status"}},
    [METRIC_EVENT_LATENCY] = {"event_latency_seconds",
                              "From an event's arrival to its commit",
                              {"type", "status"},
                              .is_histogram = true},
    [METRIC_REPLAYS] = {"replays_total", "Replayed jobs and events that ended", {"outcome"}},
    [METRIC_JOBS] = {"jobs_total", "Runs of jobs", {"queue", "type", "outcome"}},
    [METRIC_JOB_WAIT] = {"job_wait_seconds",
                         "From a job's being due until a worker took it",
                         {"queue"},
                         .is_histogram = true},
    [METRIC_JOB_DURATION] = {"job_duration_seconds",
                             "From a job's start to its recorded outcome",
                             {"queue", "type"},
                             .is_histogram = true},
    [METRIC_OUTBOUND_CALLS] = {"outbound_calls_total",
                               "HTTP calls to outside services",
                               {"service", "operation", "status"}},
    [METRIC_OUTBOUND_DURATION] = {"outbound_duration_seconds",
                                  "How long those calls took",
                                  {"service", "operation"},
                                  .is_histogram = true},
    [METRIC_SPANS_DROPPED] = {"spans_dropped_total",
                              "Spans that the collector could not keep up with"},
};
