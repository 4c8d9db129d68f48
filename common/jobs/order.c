/* Reading a job as its user writes it: to the API, on the command line or into an inbox. */
#include "common/base/clock.h"
#include "common/jobs/jobs.h"
#include "common/rules/timestamp.h"

struct reader {
    json_t *unread;
    struct error *error;
    bool failed;
};

/* The field's value, or NULL if it is absent or null. It lives on in the caller's object. */
static json_t *take(struct reader *reader, const char *name)
{
    json_t *value = json_object_get(reader->unread, name);
    json_object_del(reader->unread, name);
    return json_is_null(value) ? NULL : value;
}

static void require(struct reader *reader, bool holds, const char *name, const char *rule)
{
    if (!holds && !reader->failed)
        error_set(reader->error, ERROR_INVALID, "%s %s", name, rule);
    reader->failed = reader->failed || !holds;
}

static const char *take_text(struct reader *reader, const char *name)
{
    json_t *value = take(reader, name);
    size_t size = json_string_length(value);
    require(reader, !value || (size > 0 && size <= JOBS_LONGEST_NAME), name,
            "must be text of 1 to 255 bytes");
    return json_string_value(value);
}

static int take_count(struct reader *reader, const char *name, int most)
{
    json_t *value = take(reader, name);
    int64_t count = json_integer_value(value);
    char rule[64];
    snprintf(rule, sizeof rule, "must be a whole number from 1 to %d", most);
    require(reader, !value || (count >= 1 && count <= most), name, rule);
    return reader->failed ? 0 : (int)count;
}

static void read_lane(struct reader *reader, struct job *job)
{
    json_t *ordered = take(reader, "ordered");
    require(reader, !ordered || json_is_boolean(ordered), "ordered", "must be true or false");
    job->ordered = json_is_true(ordered);
    job->lane = take_text(reader, "lane");
    job->lane_window = take_count(reader, "concurrency", JOBS_LARGEST_LIMIT);
    job->rate_limit = take_count(reader, "rateLimit", JOBS_LARGEST_LIMIT);
    job->rate_period_ms = 1000 * take_count(reader, "ratePeriodSeconds", JOBS_LONGEST_SECONDS);

    require(reader, job->lane || !job->ordered, "ordered", "needs a lane");
    require(reader, job->lane || !job->lane_window, "concurrency", "needs a lane");
    require(reader, job->lane || !job->rate_limit, "rateLimit", "needs a lane");
    require(reader, job->rate_limit || !job->rate_period_ms, "ratePeriodSeconds",
            "needs a rateLimit");
    require(reader, !job->ordered || job->lane_window <= 1, "concurrency",
            "cannot be over 1 for an ordered job");
}

bool jobs_read_order(struct arena *arena, json_t *fields, struct job_order *order,
                     struct error *error)
{
    struct reader reader = {json_keep(arena, json_copy(fields)), error};
    struct job *job = &order->job;
    *order = (struct job_order){0};

    job->type = take_text(&reader, "type");
    require(&reader, job->type && jobs_type_is_public(job->type), "type", JOBS_TYPE_RULE);
    job->args = take(&reader, "args");
    require(&reader, !job->args || json_is_object(job->args), "args", "must be a JSON object");
    job->args = job->args ? job->args : json_keep(arena, json_object());

    order->queue = take_text(&reader, "queue");
    require(&reader, !order->queue || job_queue_name_is_public(order->queue), "queue",
            JOBS_QUEUE_RULE);
    order->unique_key = take_text(&reader, "uniqueKey");
    const char *run_at = take_text(&reader, "runAt");
    require(&reader, !run_at || timestamp_parse(run_at, NULL, &job->due_us), "runAt",
            "must be an RFC 3339 time, such as 2026-03-08T07:00:00Z");
    job->due_us = run_at ? MAX(job->due_us, clock_now_us()) : 0;
    job->max_attempts = take_count(&reader, "maxAttempts", JOBS_MOST_ATTEMPTS);
    job->timeout_ms = 1000 * take_count(&reader, "timeoutSeconds", JOBS_LONGEST_SECONDS);
    read_lane(&reader, job);

    const char *unknown = json_object_iter_key(json_object_iter(reader.unread));
    require(&reader, !unknown, unknown, "is not a field of a job");
    return !reader.failed;
}
