/* Calling a queue's Lua scripts, and naming its keys. Private to common/queue. */
#pragma once

#include "common/queue/lua/prelude.lua.h"
#include "common/queue/queue.h"

#define QUEUE_GROUP "workers"
#define QUEUE_NAMES_KEY "hf:queues"

/* What a full Redis does with a script: refuse it, or run it because it helps to drain. */
#define REFUSED_WHEN_FULL "#!lua\n"
#define RUNS_WHEN_FULL "#!lua flags=allow-oom\n"
#define READS_ONLY "#!lua flags=no-writes\n"

#define QUEUE_SCRIPT(flags, lua)                                                                   \
    {                                                                                              \
        .parts = { flags, lua_prelude, lua }                                                       \
    }

/* hf:{QUEUE}:SUFFIX. The prelude lists the suffixes. */
const char *queue_key(struct arena *arena, struct queue queue, const char *suffix);

/* Begins a call with the keys and the argument that the prelude takes. */
struct redis_command *queue_call(struct arena *arena, struct queue queue,
                                 struct redis_script *script);

/* TENANT, or TENANT:NAME. */
const char *queue_lane_of(struct arena *arena, const struct job *job);

/* The job as it stands in a list or a stream: without its args and body, if it has a payload. */
struct bytes queue_text_of(struct arena *arena, const struct job *job);

/* How long until the job is due. Redis adds it to its own clock. */
int64_t queue_delay_ms(const struct job *job);
