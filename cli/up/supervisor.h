/* Keeps children running: restarts one that dies, and stops them all in order. */
#pragma once

#include "cli/up/child.h"

struct service {
    struct child child;
    int stop_signal;

    /* Optional. An ERROR_MISCONFIGURED means that waiting will not help. */
    bool (*is_ready)(struct error *error);

    /* Private. */
    struct service *previous;
    int64_t started_ms, restart_ms; /* `restart_ms` is 0 unless it is waiting for that */
    int backoff_ms;
    bool restarted;
};

/* Zeroed but for its arena, it is ready for use. */
struct supervisor {
    struct arena *arena;
    struct service *latest;
};

/* Each of these three also fails, with nothing wrong, once a shutdown is requested. */

/* Starts a copy of `service`, and waits until it is ready. */
MUST_CHECK bool supervisor_start(struct supervisor *supervisor, const struct service *service,
                                 struct error *error);

/* Runs a child that has one thing to do, and must succeed. */
MUST_CHECK bool supervisor_run_once(struct child *child, struct error *error);

/* Waits a moment, then restarts what is due. Fails if a service could not start at all. */
MUST_CHECK bool supervisor_tend(struct supervisor *supervisor, struct error *error);

/* Stops the services, latest first, so that roles finish their work while the stores are up. */
void supervisor_stop(struct supervisor *supervisor);
