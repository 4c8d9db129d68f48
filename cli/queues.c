#include <inttypes.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/table.h"
#include "common/queue/stats.h"
#include "common/settings.h"

static const char *number(struct arena *arena, const json_t *queue, const char *key)
{
    return arena_format(arena, "%" PRId64, json_get_integer(queue, key));
}

static void print_queues(struct arena *arena, const json_t *queues)
{
    struct table *table =
        table_new(arena, TABLE_HEADINGS("QUEUE", "READY", "RUNNING", "WAITING", "DELAYED", "DEAD",
                                        "OLDEST", "WORKERS", "PRIORITY", "STATE"));
    for (size_t i = 0; i < json_array_size(queues); i++) {
        const json_t *queue = json_array_get(queues, i);
        table_add(table, json_get_text(queue, "name"), number(arena, queue, "ready"),
                  number(arena, queue, "running"), number(arena, queue, "waiting"),
                  number(arena, queue, "delayed"), number(arena, queue, "dead"),
                  arena_format(arena, "%s s", number(arena, queue, "oldestAgeSeconds")),
                  number(arena, queue, "workers"), number(arena, queue, "priority"),
                  json_is_true(json_object_get(queue, "paused")) ? "paused" : "active");
    }
    table_print(table, stdout);
}

static int run(struct invocation *call)
{
    struct error error;
    struct redis *redis = redis_new(&settings.redis);
    json_t *queues = queue_stats(redis, call->arena, &error);
    redis_free(redis);
    if (!queues)
        return command_failed(&error);
    if (command_option(call, "json"))
        puts(json_text(call->arena, queues));
    else
        print_queues(call->arena, queues);
    return EXIT_SUCCESS;
}

const struct command queues_command = {
    .name = "queues",
    .summary = "Show how many jobs each queue holds",
    .details =
        "READY jobs are next in line. WAITING ones are behind their tenant's or lane's window.\n"
        "OLDEST is how long the longest-waiting of those has been due.",
    .options = {{"json", NULL, "Print JSON, for scripts"}},
    .needs = NEEDS_REDIS,
    .run = run,
};
