/* One worker's service of one queue: a thread that takes jobs, runs them and settles them. */
#pragma once

#include "common/base/thread.h"
#include "common/db/db.h"
#include "common/queue/take.h"

/* What a worker's threads share. */
struct worker {
    const char *name;
    struct db_pool *pool;
    pthread_mutex_t suspect_lock; /* held while a job that may crash the process runs */
};

struct consumer {
    struct worker *worker;
    char *queue;
    struct consumer *next;
    pthread_t thread;
};

struct consumer *consumer_start(struct worker *worker, const char *queue);

/* Call after shutdown is requested. Waits until it holds nothing, and frees it. */
void consumer_stop(struct consumer *consumer);
