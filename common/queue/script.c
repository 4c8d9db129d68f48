#include "common/queue/script.h"

#include "common/base/clock.h"
#include "common/settings.h"

const char *queue_key(struct arena *arena, struct queue queue, const char *suffix)
{
    return arena_format(arena, "hf:{%s}:%s", queue.name, suffix);
}

struct redis_command *queue_call(struct arena *arena, struct queue queue,
                                 struct redis_script *script)
{
    struct redis_command *call = redis_script_call(
        arena, script,
        REDIS_WORDS(queue_key(arena, queue, "stream"), queue_key(arena, queue, "absent")));
    redis_add_integer(call, settings.tenant_window);
    return call;
}

const char *queue_lane_of(struct arena *arena, const struct job *job)
{
    return job->lane ? arena_format(arena, "%s:%s", job->tenant, job->lane) : job->tenant;
}

struct bytes queue_text_of(struct arena *arena, const struct job *job)
{
    struct job shown = *job;
    if (job->payload_id) {
        shown.args = NULL;
        shown.body.size = 0;
    }
    struct buffer *text = buffer_new(arena);
    buffer_reserve(text, KIB / 2 + shown.body.size);
    job_write_line(text, &shown);
    if (shown.body.size) {
        buffer_add_text(text, "\n");
        buffer_add(text, shown.body.data, shown.body.size);
    }
    return buffer_bytes(text);
}

int64_t queue_delay_ms(const struct job *job)
{
    int64_t delay_us = job->due_us ? job->due_us - clock_now_us() : 0;
    return delay_us > 0 ? delay_us / 1000 + 1 : 0;
}
