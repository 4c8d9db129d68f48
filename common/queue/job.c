#include "common/queue/job.h"

#include <inttypes.h>

#include "common/base/clock.h"

#define LOWER_CASE_AND_DIGITS "abcdefghijklmnopqrstuvwxyz0123456789"

enum {
    LONGEST_NAME = 64
};

static void write_text(struct buffer *out, const char *name, const char *text)
{
    if (!text)
        return;
    buffer_add_text(out, name);
    json_write_string(out, bytes_of(text));
}

static void write_integer(struct buffer *out, const char *name, int64_t value)
{
    if (value)
        buffer_format(out, "%s%" PRId64, name, value);
}

void job_write_line(struct buffer *out, const struct job *job)
{
    if (job->newer_line) {
        buffer_add_text(out, job->newer_line);
        return;
    }
    write_text(out, "{\"id\":", uuid_text(job->id).text);
    write_text(out, ",\"type\":", job->type);
    write_text(out, ",\"tenant\":", job->tenant);
    write_integer(out, ",\"format\":", job->format);
    write_text(out, ",\"lane\":", job->lane);
    write_integer(out, ",\"laneWindow\":", job->lane_window);
    write_integer(out, ",\"rateLimit\":", job->rate_limit);
    write_integer(out, ",\"ratePeriodMs\":", job->rate_period_ms);
    write_integer(out, ",\"timeoutMs\":", job->timeout_ms);
    if (job->has_row)
        buffer_add_text(out, ",\"hasRow\":true");
    if (job->ordered)
        buffer_add_text(out, ",\"ordered\":true");
    write_integer(out, ",\"maxAttempts\":", job->max_attempts);
    write_integer(out, ",\"replay\":", job->replay);
    write_integer(out, ",\"createdUs\":", job->created_us);
    write_integer(out, ",\"dueUs\":", job->due_us);
    write_integer(out, ",\"failures\":", job->failures);
    write_integer(out, ",\"snoozedSinceUs\":", job->snoozed_since_us);
    write_text(out, ",\"traceparent\":", job->traceparent);
    write_text(out, ",\"payloadId\":", job->payload_id);
    write_integer(out, ",\"payloadSize\":", (int64_t)job->payload_size);

    /* Last, so that the Lua scripts can read the rest without it. */
    if (job->args) {
        buffer_add_text(out, ",\"args\":");
        json_write(out, job->args);
    }
    buffer_add_text(out, "}");
}

static int get_count(const json_t *line, const char *key)
{
    int64_t count = json_get_integer(line, key);
    return (int)MAX(0, MIN(count, INT32_MAX / 2));
}

static int64_t get_instant(const json_t *line, const char *key)
{
    int64_t instant_us = json_get_integer(line, key);
    return MAX(0, MIN(instant_us, CLOCK_END_US - 1));
}

bool job_parse(struct arena *arena, struct bytes text, struct job *job, struct error *error)
{
    const char *line_end = memchr(text.data, '\n', text.size);
    size_t line_size = line_end ? (size_t)(line_end - text.data) : text.size;
    size_t body_start = MIN(line_size + 1, text.size);
    json_t *line = json_parse(arena, (struct bytes){text.data, line_size}, error);
    if (!line)
        return false;

    *job = (struct job){
        .format = get_count(line, "format"),
        .type = json_get_text(line, "type"),
        .tenant = json_get_text(line, "tenant"),
        .lane = json_get_text(line, "lane"),
        .lane_window = get_count(line, "laneWindow"),
        .rate_limit = get_count(line, "rateLimit"),
        .rate_period_ms = get_count(line, "ratePeriodMs"),
        .timeout_ms = get_count(line, "timeoutMs"),
        .has_row = json_is_true(json_object_get(line, "hasRow")),
        .ordered = json_is_true(json_object_get(line, "ordered")),
        .max_attempts = get_count(line, "maxAttempts"),
        .replay = get_count(line, "replay"),
        .created_us = get_instant(line, "createdUs"),
        .due_us = get_instant(line, "dueUs"),
        .failures = get_count(line, "failures"),
        .snoozed_since_us = get_instant(line, "snoozedSinceUs"),
        .traceparent = json_get_text(line, "traceparent"),
        .payload_id = json_get_text(line, "payloadId"),
        .payload_size = (size_t)get_count(line, "payloadSize"),
        .args = json_object_get(line, "args"),
        .body = {text.data + body_start, text.size - body_start},
    };
    if (!job->type)
        return fail(error, ERROR_INVALID, "a job needs a \"type\"");
    if (!job->tenant || !job_tenant_is_valid(job->tenant))
        return fail(error, ERROR_INVALID, "a job needs a \"tenant\", which is its slug");
    if (!json_object_get(line, "id"))
        job->id = uuid_new();
    else if (!uuid_parse(json_get_text(line, "id"), &job->id))
        return fail(error, ERROR_INVALID, "a job's \"id\" must be a UUID");
    if (!job->created_us)
        job->created_us = clock_now_us();
    if (job->format <= JOB_NEWEST_FORMAT)
        return true;
    job->newer_line = arena_format(arena, "%.*s", (int)line_size, text.data);
    return fail(error, ERROR_INVALID, "the job is of format %d, which needs a newer hookfleet",
                job->format);
}

struct job *job_read(struct arena *arena, struct bytes text)
{
    struct job *job = ARENA_NEW(arena, struct job);
    struct error error;
    if (!job_parse(arena, text, job, &error) && !job->newer_line)
        *job = job_unreadable(arena, text, error.message);
    return job;
}

struct job job_copy(struct arena *arena, const struct job *job)
{
    struct job copy = *job;
    const char **texts[] = {&copy.type,        &copy.tenant,    &copy.lane,   &copy.payload_id,
                            &copy.entry_id,    &copy.error,     &copy.result, &copy.context,
                            &copy.traceparent, &copy.newer_line};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = arena_text(arena, *texts[i]);
    copy.args = json_keep(arena, json_deep_copy(job->args));
    copy.body.data = arena_copy(arena, job->body.data, job->body.size);
    return copy;
}

struct job job_unreadable(struct arena *arena, struct bytes text, const char *cause)
{
    return (struct job){
        .id = uuid_new(),
        .type = JOB_UNREADABLE,
        .tenant = TENANT_REJECTED,
        .created_us = clock_now_us(),
        .args = json_keep(arena, json_pack("{ss}", "cause", cause)),
        .body = text,
    };
}

bool job_type_matches(const char *pattern, const char *type)
{
    size_t size = strlen(pattern);
    return text_starts_with(type, pattern) && (pattern[size - 1] == '.') == (type[size] != '\0');
}

static bool is_made_of(const char *name, const char *characters)
{
    size_t size = strlen(name);
    return size > 0 && size <= LONGEST_NAME && strspn(name, characters) == size;
}

bool job_tenant_is_valid(const char *name)
{
    return is_made_of(name, LOWER_CASE_AND_DIGITS "_-");
}

bool job_queue_name_is_valid(const char *name)
{
    return is_made_of(name, LOWER_CASE_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZ_-.");
}
