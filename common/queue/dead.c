#include "common/queue/dead.h"

#include <ctype.h>

#include "common/base/utf8.h"
#include "common/queue/lua/exhume.lua.h"
#include "common/queue/lua/read_dead.lua.h"
#include "common/queue/script.h"

#define LONGEST_GIST 200

static struct redis_script read_script = QUEUE_SCRIPT(READS_ONLY, lua_read_dead);
static struct redis_script exhume_script = QUEUE_SCRIPT(RUNS_WHEN_FULL, lua_exhume);

const char *dead_error_gist(struct arena *arena, const char *error)
{
    struct buffer *gist = buffer_new(arena);
    for (const char *at = error; !strchr("\r\n", *at) && gist->size < (size_t)2 * LONGEST_GIST;) {
        size_t size = 0;
        bool has_digit = false;
        for (; isalnum((unsigned char)at[size]) || at[size] == '-'; size++)
            has_digit = has_digit || isdigit((unsigned char)at[size]);
        if (has_digit && size > 3)
            buffer_add_text(gist, "*");
        else
            buffer_add(gist, at, MAX(size, 1));
        at += MAX(size, 1);
    }
    return utf8_clean(arena, bytes_of(buffer_text(gist)), LONGEST_GIST);
}

static struct job *read_entry(struct arena *arena, struct queue queue, const redisReply *entry)
{
    const redisReply *field = redis_field(entry->element[1], "job");
    const redisReply *cause = redis_field(entry->element[1], "error");
    struct bytes text = field ? redis_bytes(field) : bytes_of("");

    struct job *job = job_read(arena, text);
    job->queue = queue.name;
    job->entry_id = entry->element[0]->str;
    job->error = cause ? cause->str : "";
    return job;
}

bool queue_read_dead(struct queue queue, struct arena *arena, const struct dead_filter *filter,
                     struct dead_range range, struct dead_page *page, struct error *error)
{
    json_t *asked =
        json_keep(arena, json_pack("{ss*, ss*, sO*, ss*, ss*, sb}", "tenant", filter->tenant,
                                   "type", filter->type, "ids", filter->ids, "from", range.from,
                                   "to", range.to, "reverse", range.reverse));
    if (!asked)
        return fail(error, ERROR_INVALID, "a filter must be UTF-8");
    struct redis_command *call = queue_call(arena, queue, &read_script);
    redis_add(call, json_text(arena, asked));
    const redisReply *reply = redis_run(queue.redis, call, error);
    if (!reply)
        return false;

    const redisReply *entries = reply->element[0], *last = reply->element[1];
    *page = (struct dead_page){ARENA_ARRAY(arena, struct job *, entries->elements), 0,
                               last->len ? last->str : NULL};
    const char *gist = filter->error ? dead_error_gist(arena, filter->error) : NULL;
    for (size_t i = 0; i < entries->elements; i++) {
        struct job *job = read_entry(arena, queue, entries->element[i]);
        if (!gist || text_equal(dead_error_gist(arena, job->error), gist))
            page->jobs[page->count++] = job;
    }
    return true;
}

const char *queue_newest_dead(struct queue queue, struct arena *arena, struct error *error)
{
    const char *key = queue_key(arena, queue, "dead");
    const redisReply *newest = redis_run(
        queue.redis,
        redis_command(arena, key, REDIS_WORDS("XREVRANGE", key, "+", "-", "COUNT", "1")), error);
    if (!newest)
        return NULL;
    return newest->elements ? newest->element[0]->element[0]->str : "0-0";
}

static bool exhume(struct queue queue, struct job *const *jobs, size_t count, bool reviving,
                   size_t *removed, struct error *error)
{
    if (count == 0)
        return true;
    struct arena arena = {0};
    struct redis_command *call = queue_call(&arena, queue, &exhume_script);
    for (size_t i = 0; i < count; i++) {
        const struct job *job = jobs[i];
        redis_add(call, job->entry_id);
        redis_add(call, arena_text(&arena, uuid_text(job->id).text));
        redis_add(call, reviving ? queue_lane_of(&arena, job) : "");
        if (reviving)
            redis_add_bytes(call, queue_text_of(&arena, job));
        else
            redis_add(call, job->payload_id ? job->payload_id : "");
    }
    const redisReply *reply = redis_run(queue.redis, call, error);
    *removed += reply ? (size_t)reply->integer : 0;
    arena_release(&arena);
    return reply != NULL;
}

bool queue_forget_dead(struct queue queue, struct job *const *jobs, size_t count, size_t *removed,
                       struct error *error)
{
    return exhume(queue, jobs, count, false, removed, error);
}

bool queue_revive_dead(struct queue queue, struct job *const *jobs, size_t count, size_t *removed,
                       struct error *error)
{
    return exhume(queue, jobs, count, true, removed, error);
}
