#include "scheduler/tick.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/base/shutdown.h"
#include "common/jobs/jobs.h"
#include "common/jobs/scheduling.h"
#include "common/queue/tick.h"
#include "common/settings.h"

enum {
    PAGE = 500, /* ticks in one script */
    SHARE = 20, /* of one timer in one pass */
};

/* Ticks on their way to one queue. */
struct page {
    struct arena arena;
    struct tick ticks[PAGE];
    struct timer *timers[PAGE];
    int64_t following_us[PAGE]; /* the tick after each */
    size_t count;
};

static bool read_job(struct arena *arena, const struct timer *timer, struct job *job,
                     struct error *error)
{
    if (timer->is_built_in)
        return job_parse(arena, bytes_of(timer->job), job, error);
    json_t *fields = json_parse(arena, bytes_of(timer->job), error);
    struct job_order order;
    if (!fields || !jobs_read_order(arena, fields, &order, error))
        return false;
    *job = order.job;
    job->tenant = timer->tenant;
    jobs_choose_lane(arena, job);
    return true;
}

/* Of the ticks that are too old to be caught up one by one, the latest stands for all. */
static void skip_what_is_not_owed(struct timer *timer, int64_t now_us)
{
    int64_t reach_us = timer->collapses ? 0 : settings.catch_up_seconds * MICROSECONDS_PER_SECOND;
    int64_t owed_us = cron_latest(&timer->cron, timer->zone, timer->next_us, now_us - reach_us);
    if (owed_us != timer->next_us && !timer->collapses)
        log_warning("skipped ticks that were too old to catch up", "timer",
                    uuid_text(timer->id).text, "from", clock_text(timer->next_us).text, "until",
                    clock_text(owed_us).text);
    timer->next_us = owed_us;
}

static void add_share(struct page *page, struct timer *timer, int64_t now_us)
{
    struct job job;
    struct error error;
    if (!read_job(&page->arena, timer, &job, &error)) {
        log_error("a timer cannot run", "timer", uuid_text(timer->id).text, "error", error.message);
        timer->next_us = CRON_NEVER;
        return;
    }
    skip_what_is_not_owed(timer, now_us);
    int64_t at_us = timer->next_us;
    for (int added = 0; added < SHARE && at_us <= now_us; added++, page->count++) {
        struct tick *tick = &page->ticks[page->count];
        /* Only a built-in cron has a lane that is surely its own. */
        *tick = (struct tick){timer->id, at_us, timer->collapses && timer->is_built_in, job};
        tick->job.args = json_keep(&page->arena, json_copy(job.args));
        scheduling_stamp(&tick->job, timer->id, at_us);
        at_us = cron_next(&timer->cron, timer->zone, at_us);
        page->timers[page->count] = timer;
        page->following_us[page->count] = at_us;
    }
}

static bool send_page(struct page *page, struct queue queue, struct error *error)
{
    bool sent = page->count == 0 || (queue_register(queue, error) &&
                                     queue_tick(queue, page->ticks, page->count, error));
    for (size_t i = 0; sent && i < page->count; i++) {
        page->timers[i]->last_us = page->ticks[i].at_us;
        page->timers[i]->next_us = page->following_us[i];
    }
    page->count = 0;
    arena_release(&page->arena);
    return sent;
}

/* The timers from `timer` up to `end` share a queue. */
static bool tick_queue(struct timer *timer, const struct timer *end, struct lock *lock,
                       int64_t now_us, struct error *error)
{
    static struct page page; /* too large for the stack */
    struct queue queue = {lock->redis, timer->queue};
    while (timer < end && lock->is_held && !shutdown_requested()) {
        for (; timer < end && page.count + SHARE <= PAGE; timer++)
            if (timer->next_us <= now_us)
                add_share(&page, timer, now_us);
        if (!send_page(&page, queue, error) || !lock_tend(lock, error))
            return false;
    }
    return true;
}

bool tick_all(struct timetable *timetable, struct lock *lock, int64_t now_us, bool *more,
              struct error *error)
{
    bool ticked = true;
    struct timer *end = timetable->timers;
    for (size_t done = 0; done < timetable->count; done = (size_t)(end - timetable->timers)) {
        struct timer *first = end;
        while (end < timetable->timers + timetable->count && text_equal(end->queue, first->queue))
            end++;
        if (!tick_queue(first, end, lock, now_us, error)) {
            ticked = false;
            continue;
        }
        for (const struct timer *timer = first; timer < end; timer++)
            *more = *more || timer->next_us <= now_us;
    }
    return ticked;
}
