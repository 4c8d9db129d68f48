#include "common/jobs/scheduling.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"

bool scheduling_find_scheduler(struct redis *redis, struct arena *arena, const char **name,
                               struct error *error)
{
    redisReply *owner = redis_run(
        redis, redis_command(arena, SCHEDULER_LOCK_KEY, REDIS_WORDS("GET", SCHEDULER_LOCK_KEY)),
        error);
    *name = owner ? owner->str : NULL;
    return owner != NULL;
}

/* A version 7 UUID of the tick's time, with a hash where it would be random. */
struct uuid scheduling_job_id(struct uuid timer_id, int64_t tick_us)
{
    struct {
        struct uuid timer_id;
        int64_t tick_us;
    } tick = {timer_id, (int64_t)htole64((uint64_t)tick_us)};
    struct digest hash = crypto_sha256(BYTES_IN(tick));
    struct uuid id;
    memcpy(&id, &hash, sizeof id);
    for (int i = 0; i < 6; i++)
        id.bytes[i] = (uint8_t)(tick_us / 1000 >> (40 - 8 * i));
    id.bytes[6] = 0x70 | (id.bytes[6] & 0x0F);
    id.bytes[8] = 0x80 | (id.bytes[8] & 0x3F);
    return id;
}

void scheduling_stamp(struct job *job, struct uuid timer_id, int64_t tick_us)
{
    job->id = scheduling_job_id(timer_id, tick_us);
    job->created_us = clock_now_us();
    json_object_set_new(job->args, "scheduledAt", json_string(clock_text(tick_us).text));
}
