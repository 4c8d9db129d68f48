#include "common/base/crypto.h"
#include "common/queue/lua/push.lua.h"
#include "common/queue/script.h"

/* Reads are bounded by count and not by bytes, so anything larger gets a key of its own. */
#define LARGEST_INLINE_JOB (16 * KIB)

static struct redis_script push_script = QUEUE_SCRIPT(REFUSED_WHEN_FULL, lua_push);

struct parcel {
    struct job job;
    struct bytes text;
    bool brings_payload;
};

static struct parcel wrap(struct arena *arena, const struct job *job)
{
    struct parcel parcel = {.job = *job};
    parcel.job.payload_id = NULL;
    parcel.job.payload_size = 0;
    if (job->body.size < LARGEST_INLINE_JOB)
        parcel.text = queue_text_of(arena, &parcel.job);
    if (parcel.text.data && parcel.text.size <= LARGEST_INLINE_JOB)
        return parcel;

    /* Not named after the job, which may be pushed twice: finishing one copy deletes its own. */
    parcel.brings_payload = true;
    parcel.job.payload_id = crypto_random_hex(arena, 16);
    parcel.job.payload_size = MAX(parcel.text.size, job->body.size);
    parcel.text = queue_text_of(arena, &parcel.job);
    return parcel;
}

static struct redis_command *make_call(struct arena *arena, struct queue queue,
                                       struct job *const *jobs, size_t count)
{
    struct parcel *parcels = ARENA_ARRAY(arena, struct parcel, count);
    json_t *replayed = json_keep(arena, json_array());
    int payloads = 0;
    for (size_t i = 0; i < count; i++) {
        parcels[i] = wrap(arena, jobs[i]);
        payloads += parcels[i].brings_payload;
        if (jobs[i]->replay)
            json_array_append_new(replayed, json_string(uuid_text(jobs[i]->id).text));
    }

    struct redis_command *call = queue_call(arena, queue, &push_script);
    redis_add(call, arena_format(arena, "{\"payloads\":%d,\"replayed\":%s}", payloads,
                                 json_text(arena, replayed)));
    for (const struct parcel *parcel = parcels; parcel < parcels + count; parcel++) {
        if (!parcel->brings_payload)
            continue;
        redis_add(call, parcel->job.payload_id);
        redis_add(call, parcel->job.args ? json_text(arena, parcel->job.args) : "");
        redis_add_bytes(call, parcel->job.body);
    }
    for (const struct parcel *parcel = parcels; parcel < parcels + count; parcel++) {
        redis_add(call, queue_lane_of(arena, &parcel->job));
        redis_add_integer(call, parcel->job.ordered ? 1 : parcel->job.lane_window);
        redis_add_integer(call, queue_delay_ms(&parcel->job));
        redis_add_bytes(call, parcel->text);
    }
    return call;
}

static bool push(struct queue queue, struct job *const *jobs, size_t count, struct error *error)
{
    struct arena arena = {0};
    bool pushed = redis_run(queue.redis, make_call(&arena, queue, jobs, count), error) &&
                  redis_await_replicas(queue.redis, error);
    arena_release(&arena);
    return pushed;
}

bool queue_push(struct queue queue, struct job *const *jobs, size_t count, struct error *error)
{
    /* The master keeps what its replicas do not confirm, so each try would run the jobs again. */
    if (count > 0 && redis_lacks_replicas(queue.redis) && !push(queue, NULL, 0, error))
        return false;
    return push(queue, jobs, count, error);
}
