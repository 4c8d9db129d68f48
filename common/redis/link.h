/* A connection to one Redis server, opened whenever it is needed. Private to common/redis. */
#pragma once

#include "common/redis/client.h"

struct redis_link {
    const struct redis_url *url;
    struct endpoint endpoint;
    bool to_sentinel;
    int timeout_ms;

    struct stream *stream; /* NULL while closed */
    redisReader *reader;
    struct redis_link *next;
};

/* The link to `endpoint` in the list `links`, which gains it if need be. */
struct redis_link *redis_link_find(struct redis_link **links, const struct redis_url *url,
                                   const struct endpoint *endpoint);

void redis_link_free_all(struct redis_link *links);

/* Sends a command and returns its reply, which may be an error reply. NULL if none came. */
redisReply *redis_link_call(struct redis_link *link, struct redis_command *command,
                            struct error *error);

/* The same on a link that is open, never replacing its connection with a new one. */
redisReply *redis_link_continue(struct redis_link *link, struct redis_command *command,
                                struct error *error);

/* Whether `reply` is an error whose text begins with `code`. */
bool redis_reply_is(const redisReply *reply, const char *code);

/* Passes on a good reply. Turns an error reply into `error` and NULL. */
redisReply *redis_link_accept(struct redis_link *link, redisReply *reply, struct error *error);
