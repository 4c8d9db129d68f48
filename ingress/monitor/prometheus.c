#include "ingress/monitor/prometheus.h"

#include "common/base/json.h"
#include "common/observe/metrics.h"
#include "ingress/monitor/gauges.h"

/* `numbers` are the count, the sum and then each bucket's own count. */
static void write_histogram(struct buffer *out, const char *name, const char *labels,
                            const json_t *numbers)
{
    double count = json_number_value(json_array_get(numbers, 0)), below = 0;
    for (size_t i = 0; i < METRIC_BUCKETS; i++) {
        below += json_number_value(json_array_get(numbers, 2 + i));
        buffer_format(out, "hookfleet_%s_bucket{%s,le=\"%g\"} %.0f\n", name, labels,
                      metric_bucket_bounds[i], below);
    }
    buffer_format(out, "hookfleet_%s_bucket{%s,le=\"+Inf\"} %.0f\n", name, labels, count);
    buffer_format(out, "hookfleet_%s_sum{%s} %.6f\n", name, labels,
                  json_number_value(json_array_get(numbers, 1)));
    buffer_format(out, "hookfleet_%s_count{%s} %.0f\n", name, labels, count);
}

static void write_counted(struct buffer *out, struct arena *arena, const struct metric *metric,
                          const redisReply *totals)
{
    buffer_format(out, "# HELP hookfleet_%s %s.\n# TYPE hookfleet_%s %s\n", metric->name,
                  metric->help, metric->name, metric->is_histogram ? "histogram" : "counter");
    const char *prefix = arena_format(arena, "%s{", metric->name);
    for (size_t i = 0; totals && i + 1 < totals->elements; i += 2) {
        const char *series = totals->element[i]->str;
        if (!text_starts_with(series, prefix) || !strchr(series, '}'))
            continue;
        const char *labels =
            arena_copy(arena, series + strlen(prefix), strlen(series) - strlen(prefix) - 1);
        json_t *numbers =
            json_parse(arena, redis_bytes(totals->element[i + 1]), &(struct error){0});
        if (metric->is_histogram)
            write_histogram(out, metric->name, labels, numbers);
        else
            buffer_format(out, "hookfleet_%s %.0f\n", series,
                          json_number_value(json_array_get(numbers, 0)));
    }
}

void prometheus_serve(struct api_stores stores, struct http_request *request)
{
    struct arena *arena = &request->arena;
    struct error error;
    struct redis_command *read =
        redis_command(arena, METRICS_KEY, REDIS_WORDS("HGETALL", METRICS_KEY));
    const redisReply *totals =
        metrics_flush(stores.redis, &error) ? redis_run(stores.redis, read, &error) : NULL;

    struct buffer *out = buffer_new(arena);
    for (enum metric_id id = 0; id < METRIC_COUNT; id++)
        write_counted(out, arena, &metrics[id], totals);
    gauges_write(out, stores, arena);
    request->response =
        (struct http_response){.status = 200,
                               .content_type = "text/plain; version=0.0.4; charset=utf-8",
                               .body = buffer_bytes(out)};
}
