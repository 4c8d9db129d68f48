#include "scheduler/lock.h"

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/jobs/scheduling.h"
#include "common/settings.h"
#include "scheduler/lock.lua.h"

static struct redis_script lock_script = {.parts = {lua_lock}};

static bool hold_for(struct lock *lock, int duration_ms, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call =
        redis_script_call(&arena, &lock_script, REDIS_WORDS(SCHEDULER_LOCK_KEY));
    redis_add(call, lock->token);
    redis_add_integer(call, duration_ms);
    int64_t asked_ms = clock_monotonic_ms();
    redisReply *held = redis_run(lock->redis, call, error);
    if (held) {
        lock->is_held = held->integer;
        lock->renewed_ms = asked_ms;
    }
    arena_release(&arena);
    return held != NULL;
}

bool lock_tend(struct lock *lock, struct error *error)
{
    bool was_held = lock->is_held;
    if (was_held && clock_monotonic_ms() - lock->renewed_ms < settings.lease_ms / 8)
        return true;
    if (!hold_for(lock, settings.lease_ms, error))
        return false;
    if (lock->is_held != was_held)
        log_info(lock->is_held ? "took the lock" : "lost the lock", "scheduler", lock->token);
    return true;
}

void lock_release(struct lock *lock)
{
    if (lock->is_held)
        hold_for(lock, 0, &(struct error){0});
}
