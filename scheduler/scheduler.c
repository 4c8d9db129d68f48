/* A round on every second: is the timetable current, is the lock ours, what is due? */
#include "scheduler/scheduler.h"

#include <unistd.h>

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/shutdown.h"
#include "common/base/version.h"
#include "common/db/schema.h"
#include "common/preflight.h"
#include "common/settings.h"
#include "scheduler/tick.h"

struct scheduler {
    struct db_pool *pool;
    struct lock lock;
    struct timetable timetable;
};

/*
 * Postgres comes first. So no tick is enqueued for a schedule that was removed before its time, and
 * a scheduler that is cut off from Postgres leaves the lock to one that is not.
 */
static bool run_round(struct scheduler *scheduler, bool *more, struct error *error)
{
    struct timetable *timetable = &scheduler->timetable;
    struct uuid version;
    int64_t now_us = clock_now_us();
    if (!schema_watch(scheduler->pool, error) ||
        !timetable_read_version(scheduler->pool, &version, error) ||
        !timetable_save(timetable, scheduler->pool, error) || !lock_tend(&scheduler->lock, error))
        return false;
    if (!scheduler->lock.is_held) {
        timetable_clear(timetable);
        return true;
    }
    if (!uuid_equal(version, timetable->version) &&
        !timetable_load(timetable, scheduler->pool, error))
        return false;

    /* Reading Postgres may have shown that this host's clock is ahead. */
    now_us = MIN(now_us, clock_now_us());
    return tick_all(timetable, &scheduler->lock, now_us, more, error) &&
           timetable_save(timetable, scheduler->pool, error);
}

static int wait_for_next_round_ms(void)
{
    int64_t into_second_ms = clock_now_us() % MICROSECONDS_PER_SECOND / 1000;
    return MIN((int)(1000 - into_second_ms), settings.lease_ms / 4);
}

static const char *make_token(struct arena *arena)
{
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    return arena_format(arena, "%s:%d:%s", host, getpid(), crypto_random_hex(arena, 8));
}

bool scheduler_run(struct error *error)
{
    if (!preflight_check(error))
        return false;

    struct arena arena = {0};
    struct scheduler scheduler = {
        .pool = db_pool_new(settings.database_url, 1),
        .lock = {.redis = redis_new(&settings.redis), .token = make_token(&arena)},
    };
    log_info("started", "scheduler", scheduler.lock.token, "version", hookfleet_version);

    bool failing = false, more;
    do {
        more = false;
        log_changes(&failing, "scheduling", run_round(&scheduler, &more, error), error);
    } while (!schema_is_unusable() && !shutdown_wait(more ? 0 : wait_for_next_round_ms()));

    lock_release(&scheduler.lock);
    timetable_clear(&scheduler.timetable);
    redis_free(scheduler.lock.redis);
    db_pool_free(scheduler.pool);
    log_info("stopped", "scheduler", scheduler.lock.token);
    arena_release(&arena);
    return !schema_is_unusable();
}
