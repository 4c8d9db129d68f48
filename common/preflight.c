#include "common/preflight.h"

#include "common/db/schema.h"
#include "common/queue/queue.h"
#include "common/settings.h"

static bool check_postgres(struct error *error)
{
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool usable = schema_check(pool, error) || error->kind != ERROR_MISCONFIGURED;
    db_pool_free(pool);
    return usable;
}

static bool check_redis(struct error *error)
{
    struct redis *redis = redis_new(&settings.redis);
    bool usable = queue_push((struct queue){redis, QUEUE_EVENTS}, NULL, 0, error);
    for (const char *const *name = queue_built_in_names; usable && *name; name++)
        usable = queue_register((struct queue){redis, *name}, error);
    redis_free(redis);
    if (!usable && error->kind == ERROR_FAILED)
        error_set(error, ERROR_MISCONFIGURED,
                  "REDIS_URL: the server cannot run our scripts, which need Redis 7: %s",
                  error->message);
    return usable || error->kind != ERROR_MISCONFIGURED;
}

bool preflight_check(struct error *error)
{
    return check_postgres(error) && check_redis(error);
}
