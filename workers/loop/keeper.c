#include "workers/loop/keeper.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/thread.h"
#include "common/queue/upkeep.h"
#include "common/settings.h"
#include "workers/loop/inbox.h"

enum {
    RENEWALS_PER_LEASE = 8,

    /* How late a job may be that was just delayed, or pushed onto the inbox. */
    BUSY_NAP_MS = 50,
    IDLE_NAP_MS = 250,
    IDLE_AFTER_MS = 2000,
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

static int nap_ms(const struct queue_news *news, struct queue_outlook outlook)
{
    if (news->inbox_is_long)
        return 0;
    bool is_idle = clock_monotonic_ms() - news->last_job_ms > IDLE_AFTER_MS;
    int longest_ms =
        MIN(is_idle ? IDLE_NAP_MS : BUSY_NAP_MS, settings.lease_ms / RENEWALS_PER_LEASE);
    return outlook.wait_ms < 0 ? longest_ms : (int)MIN(outlook.wait_ms, longest_ms);
}

static void *keep(void *argument)
{
    struct keeper *keeper = argument;
    struct error error;
    struct queue_outlook outlook;
    bool failing = false, inbox_failing = false;
    do {
        outlook = (struct queue_outlook){.wait_ms = -1};
        bool kept = (clock_monotonic_ms() < keeper->round_due_ms || make_round(keeper, &error)) &&
                    queue_promote(keeper->queue, &outlook, &error);
        log_changes(&failing, "keeping a queue", kept, &error);

        bool more = false;
        if (outlook.inbox_has_items)
            log_changes(&inbox_failing, "sorting an inbox",
                        inbox_sort(keeper->queue, &more, &error), &error);
        keeper->news->inbox_is_long = more;
    } while (!bell_wait(keeper->stop, nap_ms(keeper->news, outlook)));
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
