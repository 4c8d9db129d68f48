/*
 * A thread that renews a worker's lease on a queue and does that queue's upkeep. It runs no job
 * and never touches Postgres, so a worker keeps its jobs however long they take.
 */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

/* What the keeper and the queue's consumer tell each other. */
struct queue_news {
    _Atomic int64_t priority;
    atomic_bool inbox_is_long;
    _Atomic int64_t last_job_ms; /* when the consumer last took one */
};

struct keeper;

/* All three must outlive it. */
struct keeper *keeper_start(const char *worker, const char *queue, struct queue_news *news);
void keeper_stop(struct keeper *keeper);
