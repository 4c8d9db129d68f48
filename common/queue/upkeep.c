#include "common/queue/upkeep.h"

#include "common/queue/lua/heal.lua.h"
#include "common/queue/lua/promote.lua.h"
#include "common/queue/lua/reclaim.lua.h"
#include "common/queue/lua/renew.lua.h"
#include "common/queue/script.h"
#include "common/settings.h"

static struct redis_script renew_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_renew);
static struct redis_script reclaim_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_reclaim);
static struct redis_script promote_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_promote);
static struct redis_script heal_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_heal);

/* Runs a call for the number that it returns, and releases its arena. */
static bool run_for_number(struct queue queue, struct redis_command *call, int64_t *number,
                           struct error *error)
{
    redisReply *reply = redis_run(queue.redis, call, error);
    if (reply)
        *number = reply->integer;
    arena_release(call->arena);
    return reply != NULL;
}

bool queue_renew(struct queue queue, const char *worker, int64_t *queue_priority,
                 struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &renew_script);
    redis_add(call, worker);
    redis_add_integer(call, settings.lease_ms);
    return run_for_number(queue, call, queue_priority, error);
}

bool queue_reclaim(struct queue queue, int64_t *reclaimed, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &reclaim_script);
    redis_add_integer(call, settings.lease_ms);
    return run_for_number(queue, call, reclaimed, error);
}

bool queue_promote(struct queue queue, struct queue_outlook *outlook, struct error *error)
{
    struct arena arena = {0};
    redisReply *reply = redis_run(queue.redis, queue_call(&arena, queue, &promote_script), error);
    if (reply)
        *outlook = (struct queue_outlook){reply->element[0]->integer, reply->element[1]->integer};
    arena_release(&arena);
    return reply != NULL;
}

bool queue_heal(struct queue queue, struct error *error)
{
    struct arena arena = {0};
    int64_t recounted = 0;
    bool healed = run_for_number(queue, queue_call(&arena, queue, &heal_script), &recounted, error);
    if (recounted)
        log_warning("recounted a queue that was edited by hand", "queue", queue.name);
    return healed;
}
