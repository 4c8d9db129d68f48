#include "common/redis/sentinel.h"

#include <stdio.h>

#include "common/base/clock.h"
#include "common/settings.h"

/* A deposed master goes on taking writes for some seconds, and they are lost; so keep asking. */
#define RECHECK_MS 250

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

bool sentinel_find_master(struct sentinels *sentinels, const struct redis_url *url,
                          struct arena *arena, struct error *error)
{
    bool working = sentinels->asked_ms != 0;
    if (working && clock_monotonic_ms() - sentinels->asked_ms < RECHECK_MS)
        return true;

    bool answered = false;
    for (size_t left = working ? 1 : url->endpoint_count; left > 0 && !answered; left--)
        answered = ask_favourite(sentinels, url, arena, error);

    /* With every Sentinel away, the master that they last named is still the best guess. */
    if (!answered && sentinels->master.port == 0)
        return false;
    sentinels->asked_ms = clock_monotonic_ms();
    return true;
}
