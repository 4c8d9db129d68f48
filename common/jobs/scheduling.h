/* What the scheduler and those who watch or feed it must agree on. */
#pragma once

#include "common/queue/job.h"
#include "common/redis/client.h"

/* The lock. Its value names the scheduler that is at work, and lapses with HOOKFLEET_LEASE_MS. */
#define SCHEDULER_LOCK_KEY "hf:scheduler"

/*
 * Sets `name` to that of the scheduler at work, as HOST:PID:TOKEN, or to NULL if there is none.
 * One that cannot reach Postgres lets the lock lapse, so a name means that ticks are being kept.
 */
MUST_CHECK bool scheduling_find_scheduler(struct redis *redis, struct arena *arena,
                                          const char **name, struct error *error);

/* Gives a job the `scheduledAt` of a tick, and an id that only the timer and the tick decide. */
void scheduling_stamp(struct job *job, struct uuid timer_id, int64_t tick_us);
struct uuid scheduling_job_id(struct uuid timer_id, int64_t tick_us);
