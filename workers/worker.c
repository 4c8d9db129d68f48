/* Starts a consumer for each queue, and meanwhile sweeps the outbox. */
#include "workers/worker.h"

#include <unistd.h>

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/shutdown.h"
#include "common/base/version.h"
#include "common/db/schema.h"
#include "common/preflight.h"
#include "common/queue/outbox.h"
#include "common/settings.h"
#include "workers/loop/consumer.h"

enum {
    LONGEST_ROUND_MS = 1000,
};

/* A plain RPUSH may name a queue that nobody has heard of. */
struct lookout {
    struct queue_search search;
    int64_t due_ms;
    bool failing;
};

static void serve_all_queues(struct worker *worker, struct redis *redis, struct lookout *lookout)
{
    if (clock_monotonic_ms() >= lookout->due_ms) {
        struct error error;
        bool searched = queue_discover(redis, &lookout->search, &error);
        if (searched || !error_is_outage(&error))
            log_changes(&lookout->failing, "looking for new inboxes", searched, &error);
        lookout->due_ms = clock_monotonic_ms() + settings.lease_ms / 8;
    }
    struct arena arena = {0};
    const char **names = queue_names(redis, &arena, &(struct error){0});
    consumers_start(worker, names ? names : queue_built_in_names);
    arena_release(&arena);
}

static const char *make_name(struct arena *arena)
{
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    return arena_format(arena, "%s:%d:%s", host, getpid(), crypto_random_hex(arena, 3));
}

bool worker_run(const char *const *queues, struct error *error)
{
    if (!preflight_check(error))
        return false;

    struct arena arena = {0};
    struct worker worker = {
        .name = make_name(&arena),
        .pool = db_pool_new(settings.database_url, (size_t)settings.worker_connections),
        .suspect_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    sem_init(&worker.slow_turns, 0, (unsigned)settings.worker_connections - 1);
    log_info("started", "worker", worker.name, "version", hookfleet_version);

    struct redis *redis = redis_new(&settings.redis);
    if (queues)
        consumers_start(&worker, queues);
    struct lookout lookout = {0};
    bool outdated = false;
    for (bool failing = false, more = false; !shutdown_requested();) {
        if (!queues)
            serve_all_queues(&worker, redis, &lookout);
        more = false;
        bool swept =
            schema_watch(worker.pool, error) && outbox_sweep(worker.pool, redis, &more, error);
        outdated = !swept && schema_is_unusable();
        if (outdated)
            shutdown_request();
        else
            log_changes(&failing, "sweeping the outbox", swept, error);
        if (!more)
            bell_wait_or(outbox_bell(), shutdown_descriptor(),
                         MIN(settings.lease_ms / 8, LONGEST_ROUND_MS));
    }

    consumers_stop(&worker);
    redis_free(redis);
    db_pool_free(worker.pool);
    log_info("stopped", "worker", worker.name);
    arena_release(&arena);
    return !outdated;
}
