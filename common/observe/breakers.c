#include "common/observe/breakers.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/log.h"

#define LIST_KEY "hf:breakers"
#define MOST_READ "500"

enum {
    CLOSED,
    HALF_OPEN,
    OPEN,
};

static redisReply *run(struct redis *redis, struct arena *arena, const char *const *words,
                       struct error *error)
{
    return redis_run(redis, redis_command(arena, words[1], words), error);
}

void breakers_note_opened(struct redis *redis, struct arena *arena, const char *name)
{
    struct error error;
    if (!run(redis, arena, REDIS_WORDS("SADD", LIST_KEY, name), &error))
        log_debug("an open breaker will not show in the metrics", "error", error.message);
}

/* workers/http/breaker_admit.lua describes the two fields. */
static int state_of(const redisReply *fields)
{
    const char *open_until_ms = fields->element[0]->str, *probe = fields->element[1]->str;
    if (!open_until_ms)
        return CLOSED;
    return probe || strtoll(open_until_ms, NULL, 10) <= clock_now_us() / 1000 ? HALF_OPEN : OPEN;
}

json_t *breakers_worst_states(struct redis *redis, struct arena *arena, struct error *error)
{
    json_t *worst = json_keep(arena, json_object());
    const redisReply *names =
        run(redis, arena, REDIS_WORDS("SRANDMEMBER", LIST_KEY, MOST_READ), error);
    for (size_t i = 0; names && i < names->elements; i++) {
        const char *name = names->element[i]->str;
        const char *key = arena_format(arena, BREAKER_KEY_PREFIX "%s", name);
        const redisReply *fields =
            run(redis, arena, REDIS_WORDS("HMGET", key, "open_until", "probe"), error);
        int state = fields ? state_of(fields) : CLOSED;
        if (!fields ||
            (state == CLOSED && !run(redis, arena, REDIS_WORDS("SREM", LIST_KEY, name), error)))
            return NULL;
        const char *service = arena_copy(arena, name, strcspn(name, ":"));
        if (state > json_get_integer(worst, service))
            json_object_set_new(worst, service, json_integer(state));
    }
    return names ? worst : NULL;
}
