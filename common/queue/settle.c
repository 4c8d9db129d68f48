/* Carrying out verdicts: a script call for each kind that a batch has. */
#include "common/queue/lua/bury.lua.h"
#include "common/queue/lua/finish.lua.h"
#include "common/queue/lua/retry.lua.h"
#include "common/queue/script.h"
#include "common/queue/take.h"

static struct redis_script finish_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_finish);
static struct redis_script retry_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_retry);
static struct redis_script bury_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_bury);

static void append_text(json_t *lists, const char *key, const char *text)
{
    if (!json_object_get(lists, key))
        json_object_set_new(lists, key, json_array());
    json_array_append_new(json_object_get(lists, key), json_string(text));
}

static struct redis_command *finish_call(struct arena *arena, struct queue queue, struct jobs jobs)
{
    json_t *batch =
        json_keep(arena, json_pack("{s{}s[]s[]s[]}", "lanes", "payloads", "replayed", "unstarted"));
    json_t *lanes = json_object_get(batch, "lanes");
    for (size_t i = 0; i < jobs.count; i++) {
        const struct job *job = jobs.items[i];
        if (job->verdict != JOB_SUCCEEDED)
            continue;
        append_text(lanes, queue_lane_of(arena, job), job->entry_id);
        if (job->was_cancelled)
            append_text(batch, "unstarted", job->entry_id);
        if (job->payload_id)
            append_text(batch, "payloads", job->payload_id);
        if (job->replay)
            append_text(batch, "replayed", uuid_text(job->id).text);
    }
    if (json_object_size(lanes) == 0)
        return NULL;
    struct redis_command *call = queue_call(arena, queue, &finish_script);
    redis_add(call, json_text(arena, batch));
    return call;
}

static struct redis_command *retry_call(struct arena *arena, struct queue queue, struct jobs jobs)
{
    struct redis_command *call = NULL;
    for (size_t i = 0; i < jobs.count; i++) {
        const struct job *job = jobs.items[i];
        if (job->verdict != JOB_RETRY && job->verdict != JOB_SNOOZE)
            continue;
        call = call ? call : queue_call(arena, queue, &retry_script);
        redis_add(call, job->entry_id);
        redis_add(call, queue_lane_of(arena, job));
        redis_add_integer(call, job->ordered);
        redis_add_integer(call, queue_delay_ms(job));
        redis_add_bytes(call, queue_text_of(arena, job));
    }
    return call;
}

static struct redis_command *bury_call(struct arena *arena, struct queue queue, struct jobs jobs)
{
    struct redis_command *call = NULL;
    for (size_t i = 0; i < jobs.count; i++) {
        const struct job *job = jobs.items[i];
        if (job->verdict != JOB_DEAD)
            continue;
        call = call ? call : queue_call(arena, queue, &bury_script);
        redis_add(call, job->entry_id);
        redis_add(call, queue_lane_of(arena, job));
        redis_add(call, job->error ? job->error : "");
        redis_add_bytes(call, queue_text_of(arena, job));
    }
    return call;
}

bool queue_settle(struct queue queue, struct jobs jobs, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *calls[] = {
        finish_call(&arena, queue, jobs),
        retry_call(&arena, queue, jobs),
        bury_call(&arena, queue, jobs),
    };
    bool settled = true;
    for (size_t i = 0; i < COUNT_OF(calls) && settled; i++)
        settled = !calls[i] || redis_run(queue.redis, calls[i], error);
    arena_release(&arena);
    return settled;
}
