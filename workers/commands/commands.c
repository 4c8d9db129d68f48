#include "workers/commands/commands.h"

#include <ctype.h>
#include <signal.h>
#include <stdlib.h>

#include "common/base/utf8.h"
#include "common/jobs/jobs.h"
#include "common/observe/trace.h"
#include "workers/commands/process.h"
#include "workers/commands/sandbox.h"
#include "workers/loop/verdict.h"

#define USUAL_PATH "/usr/local/bin:/usr/bin:/bin"

/* Of the worker's own variables, only those that find programs and their files are passed on. */
static const char *const *make_environment(struct arena *arena, const struct job *job,
                                           const struct runner_file *file)
{
    json_t *variables = json_keep(arena, json_object());
    const char *path = getenv("PATH"), *home = getenv("HOME");
    const char *const usual[][2] = {
        {"PATH", path ? path : USUAL_PATH},
        {"HOME", home ? home : SANDBOX_SCRATCH},
        {"LANG", "C.UTF-8"},
        {"TMPDIR", file->profile.is_confined ? SANDBOX_SCRATCH : "/tmp"},
        {"HOOKFLEET_JOB_ID", arena_text(arena, uuid_text(job->id).text)},
        {"TRACEPARENT", arena_text(arena, trace_text(trace_of_run(job)).text)},
        {"HOOKFLEET_TENANT", job->tenant},
        {"HOOKFLEET_ATTEMPT", arena_format(arena, "%d", job->failures + 1)},
    };
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        json_object_set_new(variables, usual[i][0], json_string_nocheck(usual[i][1]));
    json_object_update(variables, (json_t *)file->environment);

    const char **environment = ARENA_ARRAY(arena, const char *, json_object_size(variables) + 1);
    const char *name;
    json_t *value;
    size_t count = 0;
    json_object_foreach (variables, name, value)
        environment[count++] = arena_format(arena, "%s=%s", name, json_string_value(value));
    return environment;
}

/* JSON where it parses, else text. */
static const char *result_of(struct arena *arena, struct bytes output)
{
    if (output.size == 0)
        return NULL;
    const json_t *value = json_parse(arena, output, &(struct error){0});
    struct buffer *result = buffer_new(arena);
    if (value && json_is_within_depth(value, JOBS_DEEPEST_VALUE))
        json_write(result, value);
    else
        json_write_string(result, output);
    return buffer_text(result);
}

static const char *explain(struct arena *arena, const char *what, struct bytes complaints)
{
    while (complaints.size && isspace((unsigned char)complaints.data[complaints.size - 1]))
        complaints.size--;
    if (complaints.size == 0)
        return what;
    return arena_format(arena, "%s: %s", what, utf8_clean(arena, complaints, SIZE_MAX));
}

static const char *describe(struct arena *arena, const struct process_plan *plan,
                            const struct process_outcome *outcome)
{
    const struct capability_profile *profile = &plan->file->profile;
    switch (outcome->ending) {
    case PROCESS_NO_SANDBOX:
        return "this host cannot sandbox the command, so it was not run";
    case PROCESS_TIMED_OUT:
        return arena_format(arena, "the command timed out after %g s", plan->timeout_ms / 1000.0);
    case PROCESS_TOO_MUCH_OUTPUT:
        return arena_format(arena, "the command wrote more than %zu KiB of output",
                            profile->most_output / KIB);
    case PROCESS_TOO_MUCH_MEMORY:
        return arena_format(arena, "the command used more than %d MiB of memory",
                            profile->memory_mib);
    case PROCESS_TOO_MUCH_CPU:
        return arena_format(arena, "the command used more than %g s of CPU time",
                            profile->cpu_ms / 1000.0);
    case PROCESS_TOO_MANY_PROCESSES:
        return arena_format(arena, "the command had more than %d processes", profile->processes);
    case PROCESS_ABANDONED:
        return "the command was stopped";
    case PROCESS_EXITED:
        break;
    }
    return arena_format(arena, "the command exited with status %d", outcome->status);
}

static void judge(struct errand *errand, const struct process_plan *plan,
                  const struct process_outcome *outcome)
{
    struct arena *arena = errand->arena;
    if (outcome->ending == PROCESS_EXITED && outcome->status == 0) {
        errand->job->result = result_of(arena, outcome->output);
        return;
    }
    verdict_fail(errand->job, explain(arena, describe(arena, plan, outcome), outcome->complaints));
}

static bool run(struct errand *errand, struct error *error)
{
    struct arena *arena = errand->arena;
    const struct job *job = errand->job;
    struct runner_file file;
    if (!jobs_type_is_public(job->type))
        return fail(error, ERROR_INVALID, "type " JOBS_TYPE_RULE);
    if (!runner_file_load(arena, job->type + strlen(JOB_COMMAND_PREFIX), job->tenant, &file, error))
        return false;

    const char *args = job->args ? json_text(arena, job->args) : "{}";
    const struct process_plan plan = {
        .file = &file,
        .environment = make_environment(arena, job, &file),
        .input = bytes_of(arena_format(arena, "%s\n", args)),
        .timeout_ms = job->timeout_ms ? MIN(job->timeout_ms, file.timeout_ms) : file.timeout_ms,
        .abandoned = &errand->abandoned,
    };
    struct process_outcome outcome;
    if (!process_run(arena, &plan, &outcome, error))
        return false;
    judge(errand, &plan, &outcome);
    return true;
}

void commands_perform(struct errand *errand)
{
    /* If it came to the worker ignored, children would leave no status. */
    signal(SIGCHLD, SIG_DFL);

    struct error error;
    if (run(errand, &error))
        return;
    const char *cause = arena_text(errand->arena, error.message);
    if (error.kind == ERROR_INVALID)
        verdict_give_up(errand->job, cause);
    else if (error.kind == ERROR_BUSY)
        verdict_snooze(errand->job, cause, 0);
    else
        verdict_fail(errand->job, cause);
}

bool commands_try_sandbox(struct arena *arena, struct error *error)
{
    static const char text[] = "{\"command\": [\"true\"], \"profile\": {}}";
    struct runner_file file;
    if (!runner_file_parse(arena, bytes_of(text), &file, error))
        return false;
    static atomic_bool never;
    const struct process_plan plan = {
        .file = &file,
        .environment = (const char *const[]){"PATH=" USUAL_PATH, NULL},
        .input = bytes_of(""),
        .timeout_ms = file.timeout_ms,
        .abandoned = &never,
    };
    struct process_outcome outcome;
    if (!process_run(arena, &plan, &outcome, error))
        return false;
    return (outcome.ending == PROCESS_EXITED && outcome.status == 0) ||
           fail(error, ERROR_FAILED, "%s",
                explain(arena, describe(arena, &plan, &outcome), outcome.complaints));
}
