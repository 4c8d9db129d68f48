/* The commands that run one role in the foreground. */
#include <malloc.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/reporter.h"
#include "common/base/shutdown.h"
#include "common/queue/job.h"
#include "common/settings.h"
#include "ingress/ingress.h"
#include "ingress/monitor/monitor.h"
#include "scheduler/scheduler.h"
#include "workers/worker.h"

/* What every role does before it runs, and after. */
static bool begin_role(const struct invocation *call, struct error *error)
{
    /*
     * Left alone, malloc raises these after each large body, and then keeps that much for good.
     * Fixed, a batch's buffers are reused and a large body's memory goes back at once.
     */
    mallopt(M_MMAP_THRESHOLD, MIB);
    mallopt(M_TRIM_THRESHOLD, 8 * MIB);
    shutdown_listen();
    reporter_start(call->command->name);
    return monitor_start(error);
}

static int end_role(bool succeeded, const struct error *error)
{
    monitor_stop();
    reporter_stop();
    return succeeded ? EXIT_SUCCESS : command_failed(error);
}

static int run_ingress(struct invocation *call)
{
    struct error error;
    return end_role(begin_role(call, &error) && ingress_run(&error), &error);
}

const struct command ingress_command = {
    .name = "ingress",
    .summary = "Take webhooks and serve the API",
    .needs = NEEDS_POSTGRES | NEEDS_REDIS | NEEDS_OPERATOR_KEY | NEEDS_ENCRYPTION_KEY,
    .run = run_ingress,
};

static int run_worker(struct invocation *call)
{
    char *list = arena_text(call->arena, command_option(call, "queues"));
    const char **queues = list ? ARENA_ARRAY(call->arena, const char *, strlen(list) + 2) : NULL;
    for (size_t i = 0; list; i++) {
        queues[i] = strsep(&list, ",");
        if (!job_queue_name_is_valid(queues[i]))
            return command_misused(call, "--queues: \"%s\" is not a queue's name", queues[i]);
    }
    struct error error;
    return end_role(begin_role(call, &error) && worker_run(queues, &error), &error);
}

const struct command worker_command = {
    .name = "worker",
    .summary = "Run jobs; start as many workers as you need",
    .options = {{"queues", "A,B", "Serve only these queues, rather than all"}},
    .needs = NEEDS_POSTGRES | NEEDS_REDIS | NEEDS_ENCRYPTION_KEY,
    .run = run_worker,
};

static int run_scheduler(struct invocation *call)
{
    struct error error;
    return end_role(begin_role(call, &error) && scheduler_run(&error), &error);
}

const struct command scheduler_command = {
    .name = "scheduler",
    .summary = "Enqueue the jobs of schedules and crons; any spare ones stand by",
    .needs = NEEDS_POSTGRES | NEEDS_REDIS,
    .run = run_scheduler,
};
