/* The commands that change how one queue is served. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "common/queue/admin.h"
#include "common/settings.h"

typedef bool queue_change(struct queue queue, int64_t value, struct error *error);

static int change_queue(struct invocation *call, queue_change *change, int64_t value,
                        const char *outcome)
{
    if (call->operand_count != 1)
        return command_misused(call, "name one queue");
    struct error error;
    struct queue queue = {redis_new(&settings.redis), call->operands[0]};
    bool changed = queue_check_exists(queue, &error) && change(queue, value, &error);
    redis_free(queue.redis);
    if (!changed)
        return error.kind == ERROR_INVALID ? command_misused(call, "%s", error.message)
                                           : command_failed(&error);
    printf("%s %s.\n", queue.name, outcome);
    return EXIT_SUCCESS;
}

static bool set_paused(struct queue queue, int64_t paused, struct error *error)
{
    return queue_set_paused(queue, paused, error);
}

static int run_pause(struct invocation *call)
{
    return change_queue(call, set_paused, true, "is paused");
}

static int run_resume(struct invocation *call)
{
    return change_queue(call, set_paused, false, "is active");
}

static int run_priority(struct invocation *call)
{
    int64_t priority;
    if (call->operand_count != 2 || !integer_parse(call->operands[1], -QUEUE_HIGHEST_PRIORITY,
                                                   QUEUE_HIGHEST_PRIORITY, &priority))
        return command_misused(call, "give a queue, and a whole number from %d to %d",
                               -QUEUE_HIGHEST_PRIORITY, QUEUE_HIGHEST_PRIORITY);
    call->operand_count = 1;
    return change_queue(call, queue_set_priority, priority,
                        arena_format(call->arena, "has priority %d", (int)priority));
}

const struct command pause_command = {
    .name = "pause",
    .summary = "Let no more of a queue's jobs start",
    .operands = "QUEUE",
    .details = "Jobs that are running finish, and new ones are still accepted.",
    .needs = NEEDS_REDIS,
    .run = run_pause,
};

const struct command resume_command = {
    .name = "resume",
    .summary = "End a queue's pause",
    .operands = "QUEUE",
    .needs = NEEDS_REDIS,
    .run = run_resume,
};

const struct command priority_command = {
    .name = "priority",
    .summary = "Rank a queue above or below the others",
    .operands = "QUEUE N",
    .details =
        "A worker takes from a queue only while it has nothing to do in any with a higher N.\n"
        "Every queue starts at 0. Put -- before a negative number.",
    .needs = NEEDS_REDIS,
    .run = run_priority,
};
