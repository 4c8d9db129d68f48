#include "workers/loop/keeper.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/thread.h"
#include "common/queue/upkeep.h"
#include "common/settings.h"
#include "workers/loop/inbox.h"

enum {
    RENEWALS_PER_LEASE = 8,
    LONGEST_NAP_MS = 100, /* how late a job may be that another process has just delayed */
};

struct keeper {
    const char *worker;
    struct queue queue;
    struct queue_news *news;
    pthread_t thread;
    struct bell stop;
    int64_t round_due_ms;
};

static bool make_round(struct keeper *keeper, struct error *error)
{
    int64_t priority = 0, reclaimed = 0;
    bool renewed = queue_renew(keeper->queue, keeper->worker, &priority, error);
    keeper->news->priority = priority;
    if (!renewed || !queue_reclaim(keeper->queue, &reclaimed, error) ||
        !queue_heal(keeper->queue, error))
        return false;
    /* So that its name outlasts a flush. A full Redis refuses this, which must stop nothing. */
    if (job_queue_name_is_public(keeper->queue.name) && !queue_register(keeper->queue, error))
        log_debug("could not register a queue", "error", error->message);
    if (reclaimed)
        log_warning("reclaimed a dead worker's jobs", "queue", keeper->queue.name, "jobs",
                    LOG_NUMBER(reclaimed));
    keeper->round_due_ms = clock_monotonic_ms() + settings.lease_ms / RENEWALS_PER_LEASE;
    return true;
}

static void *keep(void *argument)
{
    struct keeper *keeper = argument;
    struct error error;
    bool failing = false, inbox_failing = false;
    int64_t nap_ms;
    do {
        nap_ms = -1;
        bool kept = (clock_monotonic_ms() < keeper->round_due_ms || make_round(keeper, &error)) &&
                    queue_promote(keeper->queue, &nap_ms, &error);
        log_changes(&failing, "keeping a queue", kept, &error);

        bool more = false;
        if (kept)
            log_changes(&inbox_failing, "sorting an inbox",
                        inbox_sort(keeper->queue, &more, &error), &error);
        keeper->news->inbox_is_long = more;
        if (more)
            nap_ms = 0;
        else if (nap_ms < 0 || nap_ms > LONGEST_NAP_MS)
            nap_ms = LONGEST_NAP_MS;
    } while (!bell_wait(keeper->stop, (int)nap_ms));
    return NULL;
}

struct keeper *keeper_start(const char *worker, const char *queue, struct queue_news *news)
{
    struct keeper *keeper = must_allocate(sizeof *keeper);
    *keeper = (struct keeper){.worker = worker,
                              .queue = {redis_new(&settings.redis), queue},
                              .news = news,
                              .stop = bell_open()};
    keeper->thread = thread_start("keeper", keep, keeper);
    return keeper;
}

void keeper_stop(struct keeper *keeper)
{
    bell_ring(keeper->stop);
    pthread_join(keeper->thread, NULL);
    bell_close(keeper->stop);
    redis_free(keeper->queue.redis);
    free(keeper);
}
