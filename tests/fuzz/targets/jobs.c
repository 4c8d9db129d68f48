/* A job: as Redis holds it, as an inbox or the API takes it, and the file of its runner. */
#include "common/jobs/jobs.h"
#include "common/jobs/runner_file.h"
#include "common/rules/timestamp.h"
#include "ingress/api/wire.h"
#include "tests/fuzz/fuzz.h"
#include "workers/loop/inbox.h"

static const char *line_of(struct arena *arena, const struct job *job)
{
    struct buffer *line = buffer_new(arena);
    job_write_line(line, job);
    return buffer_text(line);
}

static bool can_be_shown(int64_t instant_us)
{
    return timestamp_parse(clock_text(instant_us).text, NULL, &instant_us);
}

/* Whatever is accepted must last through being queued, retried and buried. */
static void check_job(struct arena *arena, const struct job *job)
{
    HOLDS(job_tenant_is_valid(job->tenant) && job->failures >= 0 && job_max_attempts(job) > 0);
    HOLDS(can_be_shown(job->created_us) && can_be_shown(job->due_us));
    HOLDS(job->payload_size <= INT32_MAX);

    struct job copy = job_copy(arena, job), again;
    const char *line = line_of(arena, &copy);
    HOLDS(!strchr(line, '\n') && job_parse(arena, bytes_of(line), &again, &(struct error){0}));
    HOLDS(text_equal(line_of(arena, &again), line) && uuid_equal(again.id, job->id));
    HOLDS(job->args ? json_equal(again.args, job->args) : !again.args);
}

static void check_envelope(struct arena *arena, struct bytes input)
{
    const struct job *job = job_read(arena, input);
    HOLDS(job->body.data + job->body.size == input.data + input.size);
    if (job->newer_line)
        HOLDS(text_equal(line_of(arena, job), fuzz_take_line(arena, &input)));
    else
        check_job(arena, job);
}

static void check_inbox(struct arena *arena, struct bytes input)
{
    struct job job;
    struct error error;
    if (!inbox_read_job(arena, input, &job, &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(jobs_type_is_public(job.type) && job.tenant[0] != '_' && json_is_object(job.args));
    HOLDS(job.max_attempts <= JOBS_MOST_ATTEMPTS && (job.lane || !job.ordered));
    HOLDS(json_is_within_depth(job.args, JOBS_DEEPEST_VALUE));
    check_job(arena, &job);
}

static void check_api_body(struct arena *arena, struct bytes input)
{
    struct error error;
    json_t *body = api_parse_body(arena, input, &error);
    HOLDS(body ? json_is_object(body) : fuzz_is_refusal(&error));
    if (body && json_is_storable(body))
        HOLDS(fuzz_survives_writing(arena, body));
}

static void check_runner_file(struct arena *arena, struct bytes input)
{
    struct runner_file file;
    struct error error;
    if (!runner_file_parse(arena, input, &file, &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(json_array_size(file.command) > 0 && file.timeout_ms > 0);
    HOLDS(file.profile.memory_mib >= 0 && file.profile.most_output > 0);
    for (size_t i = 0; i < json_array_size(file.command); i++)
        HOLDS(json_is_string(json_array_get(file.command, i)));
}

FUZZ_TARGET(jobs)
{
    check_envelope(arena, input);
    check_inbox(arena, input);
    check_api_body(arena, input);
    check_runner_file(arena, input);
}
