#include "common/redis/link.h"

#include <stdlib.h>

#include "common/net/stream.h"
#include "common/settings.h"

struct redis_link *redis_link_find(struct redis_link **links, const struct redis_url *url,
                                   const struct endpoint *endpoint)
{
    for (; *links; links = &(*links)->next)
        if (endpoint_equal(&(*links)->endpoint, endpoint))
            return *links;
    *links = must_allocate(sizeof **links);
    **links = (struct redis_link){
        .url = url, .endpoint = *endpoint, .timeout_ms = settings.store_timeout_ms};
    return *links;
}

void redis_link_close(struct redis_link *link)
{
    if (!link->stream)
        return;
    stream_close(link->stream);
    redisReaderFree(link->reader);
    link->stream = NULL;
}

void redis_link_free_all(struct redis_link *links)
{
    for (struct redis_link *next; links; links = next) {
        next = links->next;
        redis_link_close(links);
        free(links);
    }
}

static redisReply *give_up(struct redis_link *link, struct error *error)
{
    redis_link_close(link);
    error_set(error, error->kind, "cannot use Redis at REDIS_URL (%s:%d): %s", link->endpoint.host,
              link->endpoint.port, error->message);
    return NULL;
}

bool redis_reply_is(const redisReply *reply, const char *code)
{
    return reply && reply->type == REDIS_REPLY_ERROR && text_starts_with(reply->str, code);
}

redisReply *redis_link_accept(struct redis_link *link, redisReply *reply, struct error *error)
{
    /* Refusals that are about the server's state or our settings, not about the command. */
    static const struct {
        const char *code;
        enum error_kind kind;
    } outages[] = {
        {"OOM", ERROR_UNAVAILABLE},          {"LOADING", ERROR_UNAVAILABLE},
        {"BUSY ", ERROR_UNAVAILABLE},        {"MISCONF", ERROR_UNAVAILABLE},
        {"READONLY", ERROR_UNAVAILABLE},     {"MASTERDOWN", ERROR_UNAVAILABLE},
        {"NOREPLICAS", ERROR_UNAVAILABLE},   {"UNBLOCKED", ERROR_UNAVAILABLE},
        {"CLUSTERDOWN", ERROR_UNAVAILABLE},  {"TRYAGAIN", ERROR_UNAVAILABLE},
        {"MOVED", ERROR_UNAVAILABLE},        {"ASK", ERROR_UNAVAILABLE},
        {"NOSCRIPT", ERROR_UNAVAILABLE},     {"ERR max number", ERROR_UNAVAILABLE},
        {"NOAUTH", ERROR_MISCONFIGURED},     {"WRONGPASS", ERROR_MISCONFIGURED},
        {"NOPERM", ERROR_MISCONFIGURED},     {"DENIED", ERROR_MISCONFIGURED},
        {"ERR AUTH", ERROR_MISCONFIGURED},   {"ERR DB index", ERROR_MISCONFIGURED},
        {"ERR SELECT", ERROR_MISCONFIGURED},
    };
    if (!reply || reply->type != REDIS_REPLY_ERROR)
        return reply;
    for (size_t i = 0; i < COUNT_OF(outages); i++) {
        if (redis_reply_is(reply, outages[i].code)) {
            error_set(error, outages[i].kind, "%s", reply->str);
            return give_up(link, error); /* the name may lead to a better server next time */
        }
    }
    error_set(error, ERROR_FAILED, "%s", reply->str);
    return NULL;
}

static bool send_command(struct redis_link *link, const struct redis_command *command,
                         struct error *error)
{
    char *text = NULL;
    int count = (int)(command->sizes->size / sizeof(size_t));
    long long size = redisFormatCommandArgv(&text, count, (const char **)command->words->data,
                                            (const size_t *)command->sizes->data);
    bool sent = stream_write(link->stream, (struct bytes){must(text), (size_t)size},
                             link->timeout_ms, error);
    redisFreeCommand(text);
    return sent;
}

redisReply *redis_link_continue(struct redis_link *link, struct redis_command *command,
                                struct error *error)
{
    if (!send_command(link, command, error))
        return give_up(link, error);

    void *reply = NULL;
    while (!reply) {
        char chunk[64 * KIB];
        size_t size = stream_read(link->stream, chunk, sizeof chunk,
                                  link->timeout_ms + command->block_ms, error);
        if (size == 0)
            return give_up(link, error);
        if (redisReaderFeed(link->reader, chunk, size) != REDIS_OK ||
            redisReaderGetReply(link->reader, &reply) != REDIS_OK) {
            error_set(error, ERROR_UNAVAILABLE, "%s", link->reader->errstr);
            return give_up(link, error);
        }
    }
    arena_defer(command->arena, freeReplyObject, reply);
    return reply;
}

static bool expect_success(struct redis_link *link, struct redis_command *command,
                           struct error *error)
{
    return redis_link_accept(link, redis_link_continue(link, command, error), error) != NULL;
}

static bool sign_in(struct redis_link *link, struct arena *arena, struct error *error)
{
    const struct redis_url *url = link->url;
    bool wants_password = url->password != NULL;

    /* Sentinels often have no password although their masters do. */
    if (wants_password && link->to_sentinel) {
        redisReply *reply =
            redis_link_continue(link, redis_command(arena, NULL, REDIS_WORDS("PING")), error);
        if (!reply)
            return false;
        wants_password = redis_reply_is(reply, "NOAUTH");
    }
    if (wants_password) {
        struct redis_command *auth = redis_command(arena, NULL, REDIS_WORDS("AUTH"));
        if (url->user)
            redis_add(auth, url->user);
        redis_add(auth, url->password);
        if (!expect_success(link, auth, error))
            return false;
    }
    if (url->database == 0 || link->to_sentinel)
        return true;
    struct redis_command *select = redis_command(arena, NULL, REDIS_WORDS("SELECT"));
    redis_add_integer(select, url->database);
    return expect_success(link, select, error);
}

redisReply *redis_link_call(struct redis_link *link, struct redis_command *command,
                            struct error *error)
{
    if (link->stream && stream_is_spoiled(link->stream))
        redis_link_close(link);
    if (!link->stream) {
        struct stream_options options = {link->timeout_ms, link->url->tls, settings.redis_ca_file};
        link->stream = stream_open(&link->endpoint, options, error);
        if (!link->stream)
            return give_up(link, error);
        link->reader = must(redisReaderCreate());
        if (!sign_in(link, command->arena, error)) {
            redis_link_close(link);
            return NULL;
        }
    }
    return redis_link_continue(link, command, error);
}
