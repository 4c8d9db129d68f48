/* Enqueuing the ticks of timers, each once however often and by whomever it is offered. */
#pragma once

#include "common/queue/queue.h"

struct tick {
    struct uuid timer_id;
    int64_t at_us;
    bool collapses; /* it is dropped if a job already waits in its lane */
    struct job job; /* small enough to need no payload */
};

/* A timer's ticks must come in order. After a failure, offer the same ones again. */
MUST_CHECK bool queue_tick(struct queue queue, const struct tick *ticks, size_t count,
                           struct error *error);
