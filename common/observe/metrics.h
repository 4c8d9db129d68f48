/*
 * Counters and histograms. Each process adds what it has counted to one hash in Redis, about once a
 * second, so that any process can report for the whole fleet and workers need not be found.
 */
#pragma once

#include "common/redis/client.h"

#define METRICS_KEY "hf:metrics"

/* Adding one is a name here, a row in catalogue.c and a row in docs/monitoring.md. */
enum metric_id {
    METRIC_WEBHOOKS,
    METRIC_WEBHOOK_DURATION,
    METRIC_EVENTS,
    METRIC_EVENT_LATENCY,
    METRIC_REPLAYS,
    METRIC_JOBS,
    METRIC_JOB_WAIT,
    METRIC_JOB_DURATION,
    METRIC_NEWER_JOBS,
    METRIC_OUTBOUND_CALLS,
    METRIC_OUTBOUND_DURATION,
    METRIC_CONNECTION_MOVES,
    METRIC_SPANS_DROPPED,
    METRIC_COUNT,
};

enum {
    METRIC_MOST_LABELS = 3,
    METRIC_BUCKETS = 14,
};

struct metric {
    const char *name; /* without "hookfleet_" */
    const char *help;
    const char *labels[METRIC_MOST_LABELS];
    bool is_histogram; /* of seconds */
};

extern const struct metric metrics[METRIC_COUNT];
extern const double metric_bucket_bounds[METRIC_BUCKETS];

/*
 * Each takes a value for every label, in the order of the metric's row. Values must come from a
 * small, fixed set: never an address, an id or a user's text.
 */
#define metrics_count(id, ...) metrics_add(id, 0, (const char *[METRIC_MOST_LABELS]){__VA_ARGS__})
#define metrics_time(id, duration_us, ...)                                                         \
    metrics_add(id, duration_us, (const char *[METRIC_MOST_LABELS]){__VA_ARGS__})
void metrics_add(enum metric_id id, int64_t duration_us, const char *const *label_values);

/* Adds to Redis all that has been counted since it last succeeded. */
MUST_CHECK bool metrics_flush(struct redis *redis, struct error *error);

/* Appends name="value" to a list of labels, escaped as Prometheus needs. */
void metrics_write_label(struct buffer *labels, const char *name, const char *value);
