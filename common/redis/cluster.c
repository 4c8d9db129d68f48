#include "common/redis/cluster.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SLOT_COUNT = 16384,
    MOST_KNOWN_NODES = 64,
};

struct slot_range {
    int first, last;
    struct redis_link *master;
};

/* The nodes as any thread last heard of them, for when those in the URL are gone. */
static struct {
    pthread_mutex_t lock;
    struct endpoint nodes[MOST_KNOWN_NODES];
    size_t count;
} known = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Call it with the lock held. */
static void remember_node(const struct endpoint *node)
{
    size_t at = 0;
    while (at < known.count && !endpoint_equal(&known.nodes[at], node))
        at++;
    if (at == known.count && at < MOST_KNOWN_NODES)
        known.nodes[known.count++] = *node;
}

/* The nodes in the URL, and then the others. False past the last. */
static bool candidate(const struct redis_url *url, size_t index, struct endpoint *node)
{
    if (index < url->endpoint_count) {
        *node = url->endpoints[index];
        return true;
    }
    pthread_mutex_lock(&known.lock);
    bool exists = index - url->endpoint_count < known.count;
    if (exists)
        *node = known.nodes[index - url->endpoint_count];
    pthread_mutex_unlock(&known.lock);
    return exists;
}

static int cluster_slot(const char *key)
{
    struct bytes hashed = bytes_of(key);
    const char *open = strchr(key, '{'), *close = open ? strchr(open, '}') : NULL;
    if (close && close > open + 1)
        hashed = (struct bytes){open + 1, (size_t)(close - open - 1)};

    unsigned crc = 0; /* CRC-16/XMODEM */
    for (size_t i = 0; i < hashed.size; i++) {
        crc ^= (unsigned)(unsigned char)hashed.data[i] << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1;
    }
    return (int)(crc % SLOT_COUNT);
}

/* A node that gives no host means its own. */
static struct endpoint make_endpoint(const char *host, int64_t port, const struct endpoint *from)
{
    struct endpoint endpoint = {.port = (int)port};
    snprintf(endpoint.host, sizeof endpoint.host, "%s", host && *host ? host : from->host);
    return endpoint;
}

bool cluster_redirection(const redisReply *reply, const struct endpoint *from, struct endpoint *to)
{
    /* MOVED SLOT HOST:PORT */
    const char *space = strrchr(reply->str, ' '), *colon = strrchr(reply->str, ':');
    int64_t port;
    if (!space || !colon || colon < space || !integer_parse(colon + 1, 1, UINT16_MAX, &port))
        return false;
    char host[sizeof to->host];
    snprintf(host, sizeof host, "%.*s", (int)(colon - space - 1), space + 1);
    *to = make_endpoint(host, port, from);
    return true;
}

/* Each range of CLUSTER SLOTS is its first slot, its last, its master and then its replicas. */
static void read_ranges(struct cluster *cluster, struct redis_link **links, const redisReply *slots)
{
    const struct redis_link *contact = cluster->contact;
    free(cluster->ranges);
    cluster->range_count = slots->elements;
    cluster->ranges = must_allocate(slots->elements * sizeof *cluster->ranges);
    pthread_mutex_lock(&known.lock);
    if (slots->elements)
        known.count = 0;
    for (size_t i = 0; i < slots->elements; i++) {
        const redisReply *range = slots->element[i];
        for (size_t at = 2; at < range->elements; at++) {
            redisReply **fields = range->element[at]->element;
            struct endpoint node =
                make_endpoint(fields[0]->str, fields[1]->integer, &contact->endpoint);
            remember_node(&node);
            if (at == 2)
                cluster->ranges[i] = (struct slot_range){
                    (int)range->element[0]->integer, (int)range->element[1]->integer,
                    redis_link_find(links, contact->url, &node)};
        }
    }
    pthread_mutex_unlock(&known.lock);
}

static bool ask(struct cluster *cluster, struct redis_link **links, struct redis_link *node,
                struct error *error)
{
    struct arena arena = {0};
    redisReply *slots =
        redis_link_call(node, redis_command(&arena, NULL, REDIS_WORDS("CLUSTER", "SLOTS")), error);
    if (redis_reply_is(slots, "LOADING") || redis_reply_is(slots, "BUSY "))
        slots = redis_link_accept(node, slots, error);

    /* A node that was reset, or came back empty, must not hide the rest. */
    bool helpful = slots && (slots->type != REDIS_REPLY_ARRAY || slots->elements > 0);
    if (helpful) {
        cluster->contact = node;
        read_ranges(cluster, links, slots); /* a lone server's refusal has no elements */
    } else if (slots) {
        error_set(error, ERROR_UNAVAILABLE, "Redis at REDIS_URL (%s:%d) is a Cluster with no slots",
                  node->endpoint.host, node->endpoint.port);
    }
    arena_release(&arena);
    return helpful;
}

static bool discover(struct cluster *cluster, struct redis_link **links,
                     const struct redis_url *url, struct error *error)
{
    /* A link that is open worked last time, whereas a closed one may lead to a silent node. */
    for (struct redis_link *link = *links; link; link = link->next)
        if (link->stream && ask(cluster, links, link, error))
            return true;
    struct endpoint node;
    for (size_t i = 0; candidate(url, i, &node); i++)
        if (ask(cluster, links, redis_link_find(links, url, &node), error))
            return true;
    return false;
}

struct redis_link *cluster_locate(struct cluster *cluster, struct redis_link **links,
                                  const struct redis_url *url, const char *key, struct error *error)
{
    if (!cluster->contact && !discover(cluster, links, url, error))
        return NULL;
    int slot = key && cluster->range_count ? cluster_slot(key) : -1;
    for (size_t i = 0; i < cluster->range_count; i++) {
        const struct slot_range *range = &cluster->ranges[i];
        if (range->master && range->first <= slot && slot <= range->last)
            return range->master;
    }
    return cluster->contact;
}

size_t cluster_masters(const struct cluster *cluster, struct endpoint *masters)
{
    size_t count = 0;
    for (size_t i = 0; i < cluster->range_count; i++) {
        const struct redis_link *master = cluster->ranges[i].master;
        size_t at = 0;
        while (master && at < count && !endpoint_equal(&masters[at], &master->endpoint))
            at++;
        if (master && at == count)
            masters[count++] = master->endpoint;
    }
    return count;
}

void cluster_free(struct cluster *cluster)
{
    free(cluster->ranges);
}
