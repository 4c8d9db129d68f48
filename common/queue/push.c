#include "common/base/crypto.h"
#include "common/queue/lua/push.lua.h"
#include "common/queue/script.h"

/* Reads are bounded by count and not by bytes, so anything larger gets a key of its own. */
#define LARGEST_INLINE_JOB (16 * KIB)

static struct redis_script push_script = QUEUE_SCRIPT(REFUSED_WHEN_FULL, lua_push);
static struct redis_script move_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_push);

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
    if (job->body.size < LARGEST_INLINE_JOB || job->newer_line)
        parcel.text = queue_text_of(arena, &parcel.job);
    /* A newer job's line is not ours to change, so it cannot be made to name a payload. */
    if (parcel.text.data && (parcel.text.size <= LARGEST_INLINE_JOB || job->newer_line))
        return parcel;

    /* Not named after the job, which may be pushed twice: finishing one copy deletes its own. */
    parcel.brings_payload = true;
    parcel.job.payload_id = crypto_random_hex(arena, 16);
    parcel.job.payload_size = MAX(parcel.text.size, job->body.size);
    parcel.text = queue_text_of(arena, &parcel.job);
    return parcel;
}

/* What push.lua knows the inbox's first items by. */
static json_t *fingerprint(struct arena *arena, const redisReply *items)
{
    struct buffer *joined = buffer_new(arena);
    for (size_t i = 0; i < items->elements; i++) {
        buffer_add_text(joined, i ? "\n" : "");
        buffer_add(joined, items->element[i]->str, (size_t)items->element[i]->len);
    }
    return json_pack("{sI ss}", "count", (json_int_t)items->elements, "sha1",
                     crypto_sha1_hex(arena, buffer_bytes(joined)));
}

/* `inbox_items` is NULL unless the jobs stand for those. */
static struct redis_command *make_call(struct arena *arena, struct queue queue,
                                       struct job *const *jobs, size_t count,
                                       const redisReply *inbox_items)
{
    struct parcel *parcels = ARENA_ARRAY(arena, struct parcel, count);
    json_t *replayed = json_array();
    int payloads = 0;
    bool any_is_ordered = false;
    for (size_t i = 0; i < count; i++) {
        parcels[i] = wrap(arena, jobs[i]);
        payloads += parcels[i].brings_payload;
        any_is_ordered |= jobs[i]->ordered;
        if (jobs[i]->replay)
            json_array_append_new(replayed, json_string(uuid_text(jobs[i]->id).text));
    }

    json_t *batch =
        json_pack("{si so sb so*}", "payloads", payloads, "replayed", replayed, "ordered",
                  any_is_ordered, "inbox", inbox_items ? fingerprint(arena, inbox_items) : NULL);
    struct redis_command *call =
        queue_call(arena, queue, inbox_items ? &move_script : &push_script);
    redis_add(call, json_text(arena, json_keep(arena, batch)));
    for (const struct parcel *parcel = parcels; parcel < parcels + count; parcel++) {
        if (!parcel->brings_payload)
            continue;
        redis_add(call, parcel->job.payload_id);
        redis_add(call, parcel->job.args ? json_text(arena, parcel->job.args) : "");
        redis_add_bytes(call, parcel->job.body);
    }
    for (const struct parcel *parcel = parcels; parcel < parcels + count; parcel++) {
        redis_add(call, queue_lane_of(arena, &parcel->job));
        redis_add_integer(call, queue_delay_ms(&parcel->job));
        redis_add_bytes(call, parcel->text);
    }
    return call;
}

static bool push(struct queue queue, struct job *const *jobs, size_t count, struct error *error)
{
    struct arena arena = {0};
    bool pushed = redis_run(queue.redis, make_call(&arena, queue, jobs, count, NULL), error) &&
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

redisReply *queue_peek_inbox(struct queue queue, struct arena *arena, size_t most,
                             struct error *error)
{
    const char *inbox = queue_key(arena, queue, "inbox");
    struct redis_command *peek = redis_command(arena, inbox, REDIS_WORDS("LRANGE", inbox, "0"));
    redis_add_integer(peek, (int64_t)most - 1);
    return redis_run(queue.redis, peek, error);
}

bool queue_push_from_inbox(struct queue queue, const redisReply *items, struct job *const *jobs,
                           struct error *error)
{
    struct arena arena = {0};
    struct redis_command *call = make_call(&arena, queue, jobs, items->elements, items);
    bool pushed = redis_run(queue.redis, call, error) != NULL;
    arena_release(&arena);
    return pushed;
}
