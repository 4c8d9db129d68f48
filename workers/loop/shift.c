#include "workers/loop/shift.h"

#include "common/base/shutdown.h"
#include "common/settings.h"
#include "workers/loop/witness.h"

#define RECONNECT_MS 100

struct shift shift_begin(struct worker *worker, const char *queue)
{
    return (struct shift){.worker = worker, .queue = {redis_new(&settings.redis), queue}};
}

void shift_end(struct shift *shift)
{
    redis_free(shift->queue.redis);
}

bool shift_must_repeat(struct shift *shift, bool succeeded)
{
    log_changes(&shift->failing, "taking and settling jobs", succeeded, &shift->error);
    return !succeeded && !shutdown_wait(RECONNECT_MS);
}

void shift_settle(struct shift *shift, struct jobs jobs)
{
    for (size_t i = 0; i < jobs.count; i++)
        witness_run(jobs.items[i]);
    while (shift_must_repeat(shift, queue_settle(shift->queue, jobs, &shift->error)))
        continue;
}
