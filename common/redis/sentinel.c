#include "common/redis/sentinel.h"

#include <pthread.h>

#include <stdio.h>

#include "common/base/clock.h"
#include "common/settings.h"

/* A deposed master goes on taking writes for some seconds, and they are lost; so keep asking. */
#define RECHECK_MS 250

/* Asking a silent Sentinel holds up the caller, so do it seldom once all of them are. */
#define RECHECK_SILENT_MS 3000

/*
 * With every Sentinel away, the master that they last named is still the best guess, also for a
 * thread that has never asked. Stores `master` if it is `fresh`, and otherwise fills it.
 */
static void share_master(struct endpoint *master, bool fresh)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct endpoint last_named;
    pthread_mutex_lock(&lock);
    if (fresh)
        last_named = *master;
    else
        *master = last_named;
    pthread_mutex_unlock(&lock);
}

static bool ask_favourite(struct sentinels *sentinels, const struct redis_url *url,
                          struct arena *arena, struct error *error)
{
    struct redis_link *link =
        redis_link_find(&sentinels->links, url, &url->endpoints[sentinels->favourite]);
    link->to_sentinel = true;
    link->timeout_ms = settings.store_timeout_ms / 4; /* there are others to ask */

    struct redis_command *question = redis_command(
        arena, NULL, REDIS_WORDS("SENTINEL", "get-master-addr-by-name", url->master_name));
    redisReply *reply = redis_link_accept(link, redis_link_call(link, question, error), error);
    int64_t port;
    if (reply && reply->elements == 2 &&
        integer_parse(reply->element[1]->str, 1, UINT16_MAX, &port)) {
        snprintf(sentinels->master.host, sizeof sentinels->master.host, "%s",
                 reply->element[0]->str);
        sentinels->master.port = (int)port;
        return true;
    }
    if (reply || error->kind == ERROR_FAILED)
        error_set(error, ERROR_MISCONFIGURED,
                  "REDIS_URL: %s:%d is not a Sentinel that knows the master \"%s\"",
                  link->endpoint.host, link->endpoint.port, url->master_name);
    sentinels->favourite = (sentinels->favourite + 1) % url->endpoint_count;
    return false;
}

/* Asks up to `most` in turn. Of their failures it reports a refusal, which the user can mend. */
static bool ask_around(struct sentinels *sentinels, const struct redis_url *url, size_t most,
                       struct arena *arena, struct error *error)
{
    for (size_t i = 0; i < most; i++) {
        struct error failure;
        if (ask_favourite(sentinels, url, arena, &failure)) {
            sentinels->silent_count = 0;
            return true;
        }
        sentinels->silent_count++;
        if (i == 0 || failure.kind == ERROR_MISCONFIGURED)
            *error = failure;
    }
    return false;
}

bool sentinel_find_master(struct sentinels *sentinels, const struct redis_url *url,
                          struct arena *arena, struct error *error)
{
    if (clock_monotonic_ms() < sentinels->recheck_ms)
        return true;

    size_t most = sentinels->recheck_ms ? 1 : url->endpoint_count;
    share_master(&sentinels->master, ask_around(sentinels, url, most, arena, error));
    if (sentinels->master.port == 0)
        return false;
    bool all_silent = sentinels->silent_count >= url->endpoint_count;
    sentinels->recheck_ms = clock_monotonic_ms() + (all_silent ? RECHECK_SILENT_MS : RECHECK_MS);
    return true;
}

void sentinel_doubt(struct sentinels *sentinels, const struct redis_url *url)
{
    /* One that is cut off from the others would name the old master for ever. */
    sentinels->favourite = (sentinels->favourite + 1) % url->endpoint_count;
    sentinels->recheck_ms = 0;
}
