#include "common/queue/stats.h"

#include "common/base/clock.h"
#include "common/queue/lua/lanes.lua.h"
#include "common/queue/lua/stats.lua.h"
#include "common/queue/script.h"

static struct redis_script stats_script = QUEUE_SCRIPT(READS_ONLY, lua_stats);
static struct redis_script lanes_script = QUEUE_SCRIPT(READS_ONLY, lua_lanes);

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

bool queue_has_work(struct queue queue, bool *has_work, struct error *error)
{
    struct arena arena = {0};
    const char *lanes = queue_key(&arena, queue, "lanes"),
               *inbox = queue_key(&arena, queue, "inbox");
    const redisReply *found = redis_run(
        queue.redis, redis_command(&arena, lanes, REDIS_WORDS("EXISTS", lanes, inbox)), error);
    *has_work = found && found->integer > 0;
    arena_release(&arena);
    return found != NULL;
}

bool queue_lag_for(struct queue queue, const char *tenant, int64_t *seconds, struct error *error)
{
    struct arena arena = {0};
    const char *lanes = queue_key(&arena, queue, "lanes");
    const redisReply *lane = redis_run(
        queue.redis, redis_command(&arena, lanes, REDIS_WORDS("HEXISTS", lanes, tenant)), error);
    const json_t *stats = lane && lane->integer ? queue_stats_of(queue, &arena, error) : NULL;
    bool is_known = stats || (lane && !lane->integer);
    *seconds = json_get_integer(stats, "oldestAgeSeconds");
    arena_release(&arena);
    return is_known;
}

static json_int_t jobs_in(const json_t *lane)
{
    return json_get_integer(lane, "admitted") + json_get_integer(lane, "waiting");
}

static void rank_lane(json_t *ranking, const char *queue, const redisReply *found)
{
    const char *name = found->element[0]->str, *colon = strchr(name, ':');
    json_t *lane = json_pack("{ss, ss%, ss?, sI, sI}", "queue", queue, "tenant", name,
                             strcspn(name, ":"), "lane", colon ? colon + 1 : NULL, "admitted",
                             found->element[1]->integer, "waiting", found->element[2]->integer);
    size_t place = 0;
    while (place < json_array_size(ranking) &&
           jobs_in(json_array_get(ranking, place)) >= jobs_in(lane))
        place++;
    json_array_insert_new(ranking, place, lane);
}

json_t *queue_busiest_lanes(struct redis *redis, struct arena *arena, size_t most,
                            struct error *error)
{
    const char **names = queue_names(redis, arena, error);
    if (!names)
        return NULL;
    json_t *ranking = json_keep(arena, json_array());
    for (; *names; names++) {
        struct redis_command *call =
            queue_call(arena, (struct queue){redis, *names}, &lanes_script);
        redis_add_integer(call, (int64_t)most);
        const redisReply *lanes = redis_run(redis, call, error);
        if (!lanes)
            return NULL;
        for (size_t i = 0; i < lanes->elements; i++) {
            rank_lane(ranking, *names, lanes->element[i]);
            json_array_remove(ranking, most);
        }
    }
    return ranking;
}
