#include "common/queue/tick.h"

#include "common/base/clock.h"
#include "common/queue/lua/tick.lua.h"
#include "common/queue/script.h"

static struct redis_script tick_script = QUEUE_SCRIPT(REFUSED_WHEN_FULL, lua_tick);

bool queue_tick(struct queue queue, const struct tick *ticks, size_t count, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &tick_script);
    for (const struct tick *tick = ticks; tick < ticks + count; tick++) {
        redis_add(call, arena_text(&arena, uuid_text(tick->timer_id).text));
        redis_add_integer(call, tick->at_us / MICROSECONDS_PER_SECOND);
        redis_add_integer(call, tick->collapses);
        redis_add(call, queue_lane_of(&arena, &tick->job));
        redis_add_bytes(call, queue_text_of(&arena, &tick->job));
    }
    bool enqueued = redis_run(queue.redis, call, error) && redis_await_replicas(queue.redis, error);
    arena_release(&arena);
    return enqueued;
}
