/*
 * The lock that picks the scheduler that works. It only saves effort: should two believe that they
 * hold it, as after a pause, the queue still takes each tick once.
 */
#pragma once

#include "common/redis/client.h"

struct lock {
    struct redis *redis;
    const char *token;
    bool is_held;
    int64_t renewed_ms;
};

/* Takes the lock if it is free, and renews it if that is due. Sets `is_held`. Cheap to repeat. */
MUST_CHECK bool lock_tend(struct lock *lock, struct error *error);

/* Frees it, so that the next scheduler need not wait for it to lapse. */
void lock_release(struct lock *lock);
