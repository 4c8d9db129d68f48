#include "workers/http/breaker.h"

#include "common/base/crypto.h"
#include "common/observe/breakers.h"
#include "common/settings.h"
#include "workers/http/breaker_admit.lua.h"
#include "workers/http/breaker_report.lua.h"

/* A full Redis drains only if calls are made. */
#define FLAGS "#!lua flags=allow-oom\n"

enum {
    FAILURES_TO_OPEN = 5,
};

static struct redis_command *begin_call(const struct breaker *breaker, struct redis_script *script)
{
    const char *key = arena_format(breaker->arena, BREAKER_KEY_PREFIX "%s", breaker->name);
    return redis_script_call(breaker->arena, script, REDIS_WORDS(key));
}

bool breaker_admit(struct breaker *breaker, int timeout_ms, int64_t *wait_ms)
{
    static struct redis_script script = {.parts = {FLAGS, lua_breaker_admit}};
    const char *token = crypto_random_hex(breaker->arena, 8);
    struct redis_command *call = begin_call(breaker, &script);
    redis_add(call, token);
    /* A job may ask for hours, and should its worker die, the next probe must not wait as long. */
    redis_add_integer(call, MIN((int64_t)timeout_ms, 60000) + settings.store_timeout_ms);
    const redisReply *reply = redis_run(breaker->redis, call, &(struct error){0});
    if (!reply)
        return true;

    const char *state = reply->element[0]->str;
    breaker->probe = text_equal(state, "probe") ? token : NULL;
    *wait_ms = reply->element[1]->integer;
    return !text_equal(state, "open");
}

void breaker_report(const struct breaker *breaker, enum breaker_news news)
{
    static struct redis_script script = {.parts = {FLAGS, lua_breaker_report}};
    static const char *const words[] = {
        [BREAKER_WELL] = "well", [BREAKER_FAILED] = "failed", [BREAKER_UNKNOWN] = "unknown"};
    if (news != BREAKER_FAILED && !breaker->probe)
        return;

    struct redis_command *call = begin_call(breaker, &script);
    redis_add(call, words[news]);
    redis_add(call, breaker->probe ? breaker->probe : "");
    redis_add_integer(call, FAILURES_TO_OPEN);
    redis_add_integer(call, 2 * (int64_t)settings.breaker_ms);
    redis_add_integer(call, settings.breaker_ms);
    const redisReply *change = redis_run(breaker->redis, call, &(struct error){0});
    if (change && text_equal(change->str, "opened")) {
        log_warning("a circuit breaker opened", "breaker", breaker->name);
        breakers_note_opened(breaker->redis, breaker->arena, breaker->name);
    } else if (change && text_equal(change->str, "closed")) {
        log_info("a circuit breaker closed", "breaker", breaker->name);
    }
}
