#include "common/redis/client.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>

#include "common/redis/cluster.h"
#include "common/redis/sentinel.h"
#include "common/settings.h"

enum {
    MOST_DETOURS = 8,
    MIGRATION_PAUSE_MS = 20,
};

struct redis {
    const struct redis_url *url;
    pthread_mutex_t lock;
    struct redis_link *links;
    struct redis_link *latest; /* ran the last command */
    bool lacks_replicas;
    struct sentinels sentinels;
    struct cluster cluster;
};

struct redis *redis_new(const struct redis_url *url)
{
    struct redis *redis = must_allocate(sizeof *redis);
    redis->url = url;
    pthread_mutex_init(&redis->lock, NULL);
    return redis;
}

void redis_free(struct redis *redis)
{
    redis_link_free_all(redis->links);
    redis_link_free_all(redis->sentinels.links);
    cluster_free(&redis->cluster);
    free(redis);
}

static struct redis_link *locate(struct redis *redis, const struct redis_command *command,
                                 struct error *error)
{
    if (command->node)
        return redis_link_find(&redis->links, redis->url, command->node);
    if (!redis->url->master_name)
        return cluster_locate(&redis->cluster, &redis->links, redis->url, command->key, error);
    if (!sentinel_find_master(&redis->sentinels, redis->url, command->arena, error))
        return NULL;
    return redis_link_find(&redis->links, redis->url, &redis->sentinels.master);
}

static void forget_locations(struct redis *redis)
{
    if (redis->url->master_name)
        sentinel_doubt(&redis->sentinels, redis->url);
    redis->cluster.contact = NULL;
}

static bool prepare(struct redis_link *link, struct arena *arena, const char *const *words,
                    struct error *error)
{
    redisReply *reply = redis_link_call(link, redis_command(arena, NULL, words), error);
    return redis_link_accept(link, reply, error) != NULL;
}

/* Runs a command, and again wherever and whenever the reply says that it did not run. */
static redisReply *follow_detours(struct redis *redis, struct redis_link *link,
                                  struct redis_command *command, struct error *error)
{
    struct arena *arena = command->arena;
    bool asking = false;
    for (int detours = 0;; detours++) {
        if (asking && !prepare(link, arena, REDIS_WORDS("ASKING"), error))
            return NULL;
        redis->latest = link;
        redisReply *reply = redis_link_call(link, command, error);
        bool moved = redis_reply_is(reply, "MOVED "), ask = redis_reply_is(reply, "ASK ");
        struct endpoint elsewhere;

        if (detours == MOST_DETOURS)
            return redis_link_accept(link, reply, error);
        if ((moved || ask) && cluster_redirection(reply, &link->endpoint, &elsewhere)) {
            link = redis_link_find(&redis->links, redis->url, &elsewhere);
            asking = ask;
            if (moved)
                forget_locations(redis);
        } else if (redis_reply_is(reply, "TRYAGAIN")) {
            poll(NULL, 0, MIGRATION_PAUSE_MS);
        } else if (redis_reply_is(reply, "NOSCRIPT") && command->script) {
            const char *text = redis_script_text(arena, command->script);
            if (!prepare(link, arena, REDIS_WORDS("SCRIPT", "LOAD", text), error))
                return NULL;
        } else {
            return redis_link_accept(link, reply, error);
        }
    }
}

redisReply *redis_run(struct redis *redis, struct redis_command *command, struct error *error)
{
    pthread_mutex_lock(&redis->lock);
    struct redis_link *link = locate(redis, command, error);
    redisReply *reply = link ? follow_detours(redis, link, command, error) : NULL;
    if (!reply && error_is_outage(error))
        forget_locations(redis);
    pthread_mutex_unlock(&redis->lock);
    return reply;
}

bool redis_await_replicas(struct redis *redis, struct error *error)
{
    if (settings.wait_replicas == 0)
        return true;

    struct arena arena = {0};
    struct redis_command *wait = redis_command(&arena, NULL, REDIS_WORDS("WAIT"));
    wait->block_ms = settings.store_timeout_ms / 2;
    redis_add_integer(wait, settings.wait_replicas);
    redis_add_integer(wait, wait->block_ms);

    /* WAIT speaks only for its own connection, so it must never be sent on a new one. */
    struct redis_link *link = redis->latest;
    redisReply *reply = redis_link_accept(link, redis_link_continue(link, wait, error), error);
    bool held = reply && reply->integer >= settings.wait_replicas;
    if (reply && !held)
        error_set(error, ERROR_UNAVAILABLE, "%lld Redis replicas confirmed, of the %d needed",
                  reply->integer, settings.wait_replicas);
    if (!held)
        forget_locations(redis);
    redis->lacks_replicas = !held;
    arena_release(&arena);
    return held;
}

bool redis_lacks_replicas(const struct redis *redis)
{
    return redis->lacks_replicas;
}

struct endpoint *redis_masters(struct redis *redis, struct arena *arena, size_t *count,
                               struct error *error)
{
    const struct redis_link *any = locate(redis, &(struct redis_command){.arena = arena}, error);
    if (!any)
        return NULL;
    struct endpoint *masters = ARENA_ARRAY(arena, struct endpoint, redis->cluster.range_count + 1);
    *count = cluster_masters(&redis->cluster, masters);
    if (*count == 0)
        masters[(*count)++] = any->endpoint;
    return masters;
}

const redisReply *redis_field(const redisReply *pairs, const char *name)
{
    for (size_t i = 0; i + 1 < pairs->elements; i += 2)
        if (text_equal(pairs->element[i]->str, name))
            return pairs->element[i + 1];
    return NULL;
}

bool redis_is_cluster(const struct redis *redis)
{
    return redis->cluster.range_count > 0;
}
