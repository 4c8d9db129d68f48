/* What the threads of a worker share, and one thread's hold on one queue. */
#pragma once

#include <semaphore.h>

#include "common/base/thread.h"
#include "common/db/db.h"
#include "common/queue/take.h"

struct worker {
    const char *name;
    struct db_pool *pool;
    sem_t slow_turns;                   /* how many more of its connections may be held for long */
    pthread_mutex_t suspect_lock;       /* held while a repeat suspect runs */
    struct consumer *_Atomic consumers; /* one for each queue; only ever added to, at the front */
};

struct shift {
    struct worker *worker;
    struct queue queue; /* with this thread's own client */
    struct error error;
    bool failing;
};

struct shift shift_begin(struct worker *worker, const char *queue);
void shift_end(struct shift *shift);

/* For `while (shift_must_repeat(shift, step()))`: until Redis is back, or we must stop. */
bool shift_must_repeat(struct shift *shift, bool succeeded);

/* Reports the jobs' verdicts and carries them out, waiting for Redis if need be. */
void shift_settle(struct shift *shift, struct jobs jobs);
