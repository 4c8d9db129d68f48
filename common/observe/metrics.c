#include "common/observe/metrics.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

#include "common/observe/add.lua.h"

enum {
    MOST_SERIES = 500, /* of one metric: a backstop, should a label turn out to be unbounded */
};

struct tally {
    int64_t count, sum_us;
    int64_t buckets[METRIC_BUCKETS]; /* not cumulative; `count` has the rest */
};

/* Only ever added to, at the front, so a list may be walked without the lock. */
struct series {
    struct series *next;
    char *values[METRIC_MOST_LABELS];
    struct tally counted, flushed;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct series *_Atomic series_of[METRIC_COUNT];

static bool has_values(const struct series *series, const char *const *values)
{
    for (size_t i = 0; i < METRIC_MOST_LABELS; i++)
        if (!text_equal(series->values[i], values[i]))
            return false;
    return true;
}

static struct series *find_series(enum metric_id id, const char *const *values)
{
    size_t count = 0;
    for (struct series *series = series_of[id]; series; series = series->next, count++)
        if (has_values(series, values))
            return series;
    if (count == MOST_SERIES)
        return NULL;

    struct series *series = must_allocate(sizeof *series);
    for (size_t i = 0; i < METRIC_MOST_LABELS; i++)
        series->values[i] = values[i] ? must(strdup(values[i])) : NULL;
    series->next = series_of[id];
    series_of[id] = series;
    return series;
}

void metrics_add(enum metric_id id, int64_t duration_us, const char *const *label_values)
{
    size_t bucket = 0;
    while (bucket < METRIC_BUCKETS && (double)duration_us > metric_bucket_bounds[bucket] * 1e6)
        bucket++;

    pthread_mutex_lock(&lock);
    struct series *series = find_series(id, label_values);
    if (series) {
        series->counted.count++;
        series->counted.sum_us += MAX(duration_us, 0);
        if (bucket < METRIC_BUCKETS)
            series->counted.buckets[bucket]++;
    }
    pthread_mutex_unlock(&lock);
}

void metrics_write_label(struct buffer *labels, const char *name, const char *value)
{
    buffer_format(labels, "%s%s=\"", labels->size ? "," : "", name);
    for (const char *at = value ? value : ""; *at; at++)
        buffer_format(labels, strchr("\\\"\n", *at) ? "\\%c" : "%c", *at == '\n' ? 'n' : *at);
    buffer_add_text(labels, "\"");
}

/* A counter's numbers are its count. A histogram's go on with its sum and its buckets. */
static void add_series(struct redis_command *call, const struct metric *metric,
                       const struct series *series, const struct tally *now)
{
    struct buffer *labels = buffer_new(call->arena), *numbers = buffer_new(call->arena);
    for (size_t i = 0; i < METRIC_MOST_LABELS && metric->labels[i]; i++)
        metrics_write_label(labels, metric->labels[i], series->values[i]);
    redis_add(call, arena_format(call->arena, "%s{%s}", metric->name, buffer_text(labels)));

    const struct tally *before = &series->flushed;
    buffer_format(numbers, "[%" PRId64, now->count - before->count);
    if (metric->is_histogram) {
        buffer_format(numbers, ",%.6f", (double)(now->sum_us - before->sum_us) / 1e6);
        for (size_t i = 0; i < METRIC_BUCKETS; i++)
            buffer_format(numbers, ",%" PRId64, now->buckets[i] - before->buckets[i]);
    }
    buffer_add_text(numbers, "]");
    redis_add(call, buffer_text(numbers));
}

struct snapshot {
    struct snapshot *next;
    struct series *series;
    struct tally tally;
};

static struct snapshot *add_changed_series(struct redis_command *call)
{
    struct snapshot *changed = NULL;
    for (enum metric_id id = 0; id < METRIC_COUNT; id++)
        for (struct series *series = series_of[id]; series; series = series->next) {
            pthread_mutex_lock(&lock);
            struct snapshot snapshot = {changed, series, series->counted};
            pthread_mutex_unlock(&lock);
            if (snapshot.tally.count == series->flushed.count)
                continue;
            add_series(call, &metrics[id], series, &snapshot.tally);
            changed = ARENA_NEW(call->arena, struct snapshot);
            *changed = snapshot;
        }
    return changed;
}

bool metrics_flush(struct redis *redis, struct error *error)
{
    static struct redis_script script = {.parts = {"#!lua flags=allow-oom\n", lua_add}};
    static pthread_mutex_t flushing = PTHREAD_MUTEX_INITIALIZER;

    struct arena arena = {0};
    struct redis_command *call = redis_script_call(&arena, &script, REDIS_WORDS(METRICS_KEY));
    pthread_mutex_lock(&flushing);
    struct snapshot *changed = add_changed_series(call);
    bool flushed = !changed || redis_run(redis, call, error);
    for (; flushed && changed; changed = changed->next)
        changed->series->flushed = changed->tally;
    pthread_mutex_unlock(&flushing);
    arena_release(&arena);
    return flushed;
}
