#include "cli/up/supervisor.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"

enum {
    TICK_MS = 50,
    SHORTEST_BACKOFF_MS = 100,
    LONGEST_BACKOFF_MS = 5000,
    SETTLED_MS = 10000, /* a run this long shows that a service can start */
    PATIENCE_MS = 15000,
    STOP_TIMEOUT_MS = 30000,
};

static bool wait_a_moment(struct error *error)
{
    return !shutdown_wait(TICK_MS) || fail(error, ERROR_FAILED, "interrupted");
}

static bool launch(struct service *service, struct error *error)
{
    service->started_ms = clock_monotonic_ms();
    service->restart_ms = 0;
    return child_start(&service->child, error);
}

static void plan_restart(struct service *service, const struct error *cause)
{
    int64_t now_ms = clock_monotonic_ms();
    bool settled = now_ms - service->started_ms >= SETTLED_MS;
    int doubled_ms = settled ? 0 : MIN(2 * service->backoff_ms, LONGEST_BACKOFF_MS);
    service->backoff_ms = MAX(doubled_ms, SHORTEST_BACKOFF_MS);
    service->restart_ms = now_ms + service->backoff_ms;
    service->restarted = true;
    fprintf(stderr, "%s; restarting it in %.1f s.\n", cause->message, service->backoff_ms / 1000.0);
}

static bool gave_up_at_start(const struct service *service)
{
    return !service->is_ready && !service->restarted && child_exit_status(&service->child) > 0 &&
           clock_monotonic_ms() - service->started_ms < SETTLED_MS;
}

static bool tend(struct service *service, struct error *error)
{
    child_trim_log(&service->child);
    if (service->restart_ms) {
        if (clock_monotonic_ms() >= service->restart_ms && !launch(service, error))
            plan_restart(service, error);
    } else if (!child_is_running(&service->child)) {
        child_explain(&service->child, error);
        if (gave_up_at_start(service))
            return false;
        plan_restart(service, error);
    }
    return true;
}

bool supervisor_tend(struct supervisor *supervisor, struct error *error)
{
    if (!wait_a_moment(error))
        return false;
    for (struct service *service = supervisor->latest; service; service = service->previous)
        if (!tend(service, error))
            return false;
    return true;
}

/* There is no limit: a store may have much to recover. But a long wait is explained. */
static bool await_ready(struct supervisor *supervisor, struct service *service, struct error *error)
{
    bool explained = false;
    while (!service->is_ready(error)) {
        if (error->kind == ERROR_MISCONFIGURED)
            return false;
        if (!explained && clock_monotonic_ms() - service->started_ms > PATIENCE_MS) {
            fprintf(stderr, "Still waiting for %s: %s (see %s)\n", service->child.name,
                    error->message, service->child.log_path);
            explained = true;
        }
        if (!child_is_running(&service->child)) {
            child_explain(&service->child, error);
            return false;
        }
        if (!supervisor_tend(supervisor, error))
            return false;
    }
    return true;
}

bool supervisor_start(struct supervisor *supervisor, const struct service *service,
                      struct error *error)
{
    struct service *started = ARENA_NEW(supervisor->arena, struct service);
    *started = *service;
    bool ready =
        launch(started, error) && (!started->is_ready || await_ready(supervisor, started, error));
    started->previous = supervisor->latest;
    supervisor->latest = started;
    return ready;
}

bool supervisor_run_once(struct child *child, struct error *error)
{
    if (!child_start(child, error))
        return false;
    while (child_is_running(child)) {
        if (!wait_a_moment(error)) {
            child_signal(child, SIGTERM);
            child_await(child, clock_monotonic_ms() + STOP_TIMEOUT_MS);
            return false;
        }
    }
    child_explain(child, error);
    return child_exit_status(child) == EXIT_SUCCESS;
}

/* Services that run the same command, as the workers do, stop together. */
static bool are_alike(const struct service *a, const struct service *b)
{
    return a->child.words == b->child.words;
}

void supervisor_stop(struct supervisor *supervisor)
{
    while (supervisor->latest) {
        struct service *first = supervisor->latest, *end = first;
        for (; end && are_alike(first, end); end = end->previous)
            child_signal(&end->child, end->stop_signal);
        int64_t deadline_ms = clock_monotonic_ms() + STOP_TIMEOUT_MS;
        for (struct service *service = first; service != end; service = service->previous)
            child_await(&service->child, deadline_ms);
        supervisor->latest = end;
    }
}
