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

static void redis_link_close(struct redis_link *link)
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

/* Points from a refusal to the setting that mends it. */
static const char *hint_for(const struct error *error)
{
    if (strstr(error->message, "client certificate"))
        return "; see HOOKFLEET_REDIS_CERT_FILE";
    return strstr(error->message, "is not trusted") ? "; see HOOKFLEET_REDIS_CA_FILE" : "";
}

static redisReply *give_up(struct redis_link *link, struct error *error)
{
    redis_link_close(link);
    error_set(error, error->kind, "cannot use %s at REDIS_URL (%s:%d): %s%s",
              link->to_sentinel ? "Sentinel" : "Redis", link->endpoint.host, link->endpoint.port,
              error->message, hint_for(error));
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
        {"OOM", ERROR_UNAVAILABLE},
        {"LOADING", ERROR_UNAVAILABLE},
        {"BUSY ", ERROR_UNAVAILABLE},
        {"MISCONF", ERROR_UNAVAILABLE},
        {"READONLY", ERROR_UNAVAILABLE},
        {"MASTERDOWN", ERROR_UNAVAILABLE},
        {"NOREPLICAS", ERROR_UNAVAILABLE},
        {"UNBLOCKED", ERROR_UNAVAILABLE},
        {"CLUSTERDOWN", ERROR_UNAVAILABLE},
        {"TRYAGAIN", ERROR_UNAVAILABLE},
        {"MOVED", ERROR_UNAVAILABLE},
        {"ASK", ERROR_UNAVAILABLE},
        {"NOSCRIPT", ERROR_UNAVAILABLE},
        {"ERR max number", ERROR_UNAVAILABLE},
        {"NOAUTH", ERROR_MISCONFIGURED},
        {"WRONGPASS", ERROR_MISCONFIGURED},
        {"NOPERM", ERROR_MISCONFIGURED},
        {"DENIED", ERROR_MISCONFIGURED},
        {"ERR AUTH", ERROR_MISCONFIGURED},
        {"ERR DB index", ERROR_MISCONFIGURED},
        {"ERR SELECT", ERROR_MISCONFIGURED},
        {"ERR ACL failure", ERROR_MISCONFIGURED},
        {"ERR The user executing the script", ERROR_MISCONFIGURED},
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

/* Returns how many bytes it sent, or 0 on failure. */
static size_t send_command(struct redis_link *link, const struct redis_command *command,
                           struct error *error)
{
    char *text = NULL;
    int count = (int)(command->sizes->size / sizeof(size_t));
    long long size = redisFormatCommandArgv(&text, count, (const char **)command->words->data,
                                            (const size_t *)command->sizes->data);
    bool sent = stream_write(link->stream, (struct bytes){must(text), (size_t)size},
                             link->timeout_ms, error);
    redisFreeCommand(text);
    return sent ? (size_t)size : 0;
}

redisReply *redis_link_continue(struct redis_link *link, struct redis_command *command,
                                struct error *error)
{
    size_t sent = send_command(link, command, error);
    if (sent == 0)
        return give_up(link, error);

    int patience_ms = link->timeout_ms + command->block_ms + settings_writing_time_ms(sent);
    void *reply = NULL;
    while (!reply) {
        char chunk[64 * KIB];
        size_t size = stream_read(link->stream, chunk, sizeof chunk, patience_ms, error);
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
    const char *user = url->user, *password = url->password;

    if (link->to_sentinel && settings.sentinel_password) {
        user = NULL;
        password = settings.sentinel_password;
    } else if (link->to_sentinel && password) {
        /* Sentinels often have no password although their masters do. */
        redisReply *reply =
            redis_link_continue(link, redis_command(arena, NULL, REDIS_WORDS("PING")), error);
        if (!reply)
            return false;
        if (reply->type != REDIS_REPLY_ERROR)
            password = NULL;
    }
    if (password) {
        struct redis_command *auth = redis_command(arena, NULL, REDIS_WORDS("AUTH"));
        if (user)
            redis_add(auth, user);
        redis_add(auth, password);
        if (!expect_success(link, auth, error))
            return false;
    }
    if (url->database == 0 || link->to_sentinel)
        return true;
    struct redis_command *select = redis_command(arena, NULL, REDIS_WORDS("SELECT"));
    redis_add_integer(select, url->database);
    return expect_success(link, select, error);
}

static struct stream_options options_for(const struct redis_link *link)
{
    /* Sentinel and Cluster tell of nodes by address, while certificates tend to hold names. */
    const struct redis_url *url = link->url;
    bool in_url = false;
    for (size_t i = 0; i < url->endpoint_count; i++)
        in_url = in_url || endpoint_equal(&url->endpoints[i], &link->endpoint);
    return (struct stream_options){
        .timeout_ms = link->timeout_ms,
        .tls = url->tls,
        .files = {settings.redis_ca_file, settings.redis_certificate_file, settings.redis_key_file},
        .alias = in_url ? NULL : url->endpoints[0].host,
    };
}

redisReply *redis_link_call(struct redis_link *link, struct redis_command *command,
                            struct error *error)
{
    if (link->stream && stream_is_spoiled(link->stream))
        redis_link_close(link);
    if (!link->stream) {
        link->stream = stream_open(&link->endpoint, options_for(link), error);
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
