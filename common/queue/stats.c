#include "common/queue/stats.h"

#include "common/base/clock.h"
#include "common/queue/lua/stats.lua.h"
#include "common/queue/script.h"

static struct redis_script stats_script = QUEUE_SCRIPT(READS_ONLY, lua_stats);

static json_t *describe(const char *name, const redisReply *counts)
{
    static const char *const counted[] = {"ready", "running", "waiting", "delayed",
                                          "dead",  "workers", "priority"};
    json_t *stats = json_pack("{ss}", "name", name);
    for (size_t i = 0; i < COUNT_OF(counted); i++)
        json_object_set_new(stats, counted[i],
                            json_integer(redis_field(counts, counted[i])->integer));

    int64_t oldest_us = redis_field(counts, "oldestUs")->integer;
    int64_t age_us = oldest_us ? clock_now_us() - oldest_us : 0;
    json_object_set_new(stats, "paused", json_boolean(redis_field(counts, "paused")->integer));
    json_object_set_new(stats, "oldestAgeSeconds",
                        json_integer(MAX(age_us, 0) / MICROSECONDS_PER_SECOND));
    return stats;
}

json_t *queue_stats_of(struct queue queue, struct arena *arena, struct error *error)
{
    redisReply *counts = redis_run(queue.redis, queue_call(arena, queue, &stats_script), error);
    return counts ? json_keep(arena, describe(queue.name, counts)) : NULL;
}

json_t *queue_stats(struct redis *redis, struct arena *arena, struct error *error)
{
    const char **names = queue_names(redis, arena, error);
    if (!names)
        return NULL;
    json_t *all = json_keep(arena, json_array());
    for (; *names; names++) {
        json_t *stats = queue_stats_of((struct queue){redis, *names}, arena, error);
        if (!stats)
            return NULL;
        json_array_append(all, stats);
    }
    return all;
}
