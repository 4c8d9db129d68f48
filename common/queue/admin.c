#include "common/queue/admin.h"

#include "common/queue/lua/delete.lua.h"
#include "common/queue/lua/pause.lua.h"
#include "common/queue/lua/resume.lua.h"
#include "common/queue/lua/wake.lua.h"
#include "common/queue/lua/workers.lua.h"
#include "common/queue/script.h"

#define JOBS_SHOWN 20

static struct redis_script pause_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_pause);
static struct redis_script resume_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_resume);
static struct redis_script delete_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_delete);
static struct redis_script wake_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_wake);
static struct redis_script workers_script = QUEUE_SCRIPT(READS_ONLY, lua_workers);

static bool run_script(struct queue queue, struct redis_script *script, struct error *error)
{
    struct arena arena = {0};
    bool ran = redis_run(queue.redis, queue_call(&arena, queue, script), error) != NULL;
    arena_release(&arena);
    return ran;
}

bool queue_set_paused(struct queue queue, bool paused, struct error *error)
{
    return run_script(queue, paused ? &pause_script : &resume_script, error);
}

bool queue_delete(struct queue queue, struct error *error)
{
    return run_script(queue, &delete_script, error);
}

bool queue_set_priority(struct queue queue, int64_t priority, struct error *error)
{
    struct arena arena = {0};
    const char *state = queue_key(&arena, queue, "state");
    struct redis_command *set =
        redis_command(&arena, state, REDIS_WORDS("HSET", state, "priority"));
    redis_add_integer(set, priority);
    bool done = redis_run(queue.redis, set, error) != NULL;
    arena_release(&arena);
    return done;
}

bool queue_wake_lane(struct queue queue, const struct job *job, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &wake_script);
    redis_add(call, queue_lane_of(&arena, job));
    redis_add(call, arena_text(&arena, uuid_text(job->id).text));
    bool done = redis_run(queue.redis, call, error) != NULL;
    arena_release(&arena);
    return done;
}

static void add_holdings(struct arena *arena, json_t *workers, const char *queue,
                         const redisReply *holdings)
{
    const char *name = holdings->element[0]->str;
    if (!json_object_get(workers, name))
        json_object_set_new(
            workers, name,
            json_pack("{ss s[] si s[]}", "name", name, "queues", "running", 0, "jobs"));
    json_t *worker = json_object_get(workers, name), *running = json_object_get(worker, "running");
    json_array_append_new(json_object_get(worker, "queues"), json_string(queue));
    json_integer_set(running, json_integer_value(running) + holdings->element[1]->integer);

    const redisReply *jobs = holdings->element[2];
    for (size_t i = 0; i < jobs->elements; i++) {
        json_t *job = json_parse(arena, redis_bytes(jobs->element[i]), &(struct error){0});
        json_object_set_new(job, "queue", json_string(queue));
        json_array_append(json_object_get(worker, "jobs"), job);
    }
}

json_t *queue_list_workers(struct redis *redis, struct arena *arena, struct error *error)
{
    const char **queues = queue_names(redis, arena, error);
    if (!queues)
        return NULL;
    json_t *by_name = json_keep(arena, json_object());
    for (; *queues; queues++) {
        struct redis_command *call =
            queue_call(arena, (struct queue){redis, *queues}, &workers_script);
        redis_add_integer(call, JOBS_SHOWN);
        const redisReply *live = redis_run(redis, call, error);
        if (!live)
            return NULL;
        for (size_t i = 0; i < live->elements; i++)
            add_holdings(arena, by_name, *queues, live->element[i]);
    }

    const char *name;
    json_t *worker, *workers = json_keep(arena, json_array());
    json_object_foreach (by_name, name, worker)
        json_array_append(workers, worker);
    return workers;
}
