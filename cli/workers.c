#include <stdlib.h>

#include "cli/commands.h"
#include "cli/table.h"
#include "common/queue/admin.h"
#include "common/settings.h"

static const char *joined(struct arena *arena, const json_t *names)
{
    struct buffer *list = buffer_new(arena);
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_format(list, "%s%s", i ? "," : "", json_string_value(json_array_get(names, i)));
    return buffer_text(list);
}

static void print_workers(struct arena *arena, const json_t *workers)
{
    struct table *live = table_new(arena, TABLE_HEADINGS("WORKER", "RUNNING", "QUEUES"));
    struct table *held =
        table_new(arena, TABLE_HEADINGS("WORKER", "JOB", "TYPE", "TENANT", "QUEUE", "HELD"));
    size_t held_count = 0;
    for (size_t i = 0; i < json_array_size(workers); i++) {
        const json_t *worker = json_array_get(workers, i), *jobs = json_object_get(worker, "jobs");
        const char *name = json_get_text(worker, "name");
        table_add(live, name, LOG_NUMBER(json_get_integer(worker, "running")),
                  joined(arena, json_object_get(worker, "queues")));
        for (size_t j = 0; j < json_array_size(jobs); j++, held_count++) {
            const json_t *job = json_array_get(jobs, j);
            table_add(held, name, json_get_text(job, "id"), json_get_text(job, "type"),
                      json_get_text(job, "tenant"), json_get_text(job, "queue"),
                      arena_format(arena, "%d s", (int)json_get_integer(job, "heldSeconds")));
        }
    }
    table_print(live, stdout);
    if (held_count) {
        putchar('\n');
        table_print(held, stdout);
    }
}

static int run(struct invocation *call)
{
    struct error error;
    struct redis *redis = redis_new(&settings.redis);
    json_t *workers = queue_list_workers(redis, call->arena, &error);
    redis_free(redis);
    if (!workers)
        return command_failed(&error);
    if (command_option(call, "json"))
        puts(json_text(call->arena, workers));
    else if (json_array_size(workers) == 0)
        puts("No worker is alive. `hookfleet worker` starts one.");
    else
        print_workers(call->arena, workers);
    return EXIT_SUCCESS;
}

const struct command workers_command = {
    .name = "workers",
    .summary = "Show the live workers, and the jobs that they hold",
    .details = "It shows up to 20 of a worker's jobs from each queue.",
    .options = {{"json", NULL, "Print JSON, for scripts"}},
    .needs = NEEDS_REDIS,
    .run = run,
};
