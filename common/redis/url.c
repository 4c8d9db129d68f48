#include "common/redis/url.h"

#include "common/net/percent.h"

static const struct scheme {
    const char *prefix;
    bool tls, sentinel;
    int default_port;
} schemes[] = {
    {.prefix = "redis://", .default_port = 6379},
    {.prefix = "rediss://", .tls = true, .default_port = 6379},
    {.prefix = "redis+sentinel://", .sentinel = true, .default_port = 26379},
    {.prefix = "rediss+sentinel://", .tls = true, .sentinel = true, .default_port = 26379},
};

static bool parse_credentials(struct arena *arena, char *text, struct redis_url *url)
{
    /* With no colon it is a password, as redis-cli reads it. */
    const char *user = strchr(text, ':') ? strsep(&text, ":") : "";
    user = percent_decode(arena, bytes_of(user));
    const char *password = percent_decode(arena, bytes_of(text));
    if (!user || !password)
        return false;
    url->user = *user ? user : NULL;
    url->password = *password || *user ? password : NULL;
    return true;
}

static bool parse_endpoints(char *text, int default_port, struct redis_url *url)
{
    for (const char *item; (item = strsep(&text, ","));)
        if (url->endpoint_count == REDIS_MOST_ENDPOINTS ||
            !endpoint_parse(bytes_of(item), default_port, &url->endpoints[url->endpoint_count++]))
            return false;
    return true;
}

bool redis_url_parse(struct arena *arena, const char *text, struct redis_url *url,
                     struct error *error)
{
    const struct scheme *scheme = schemes;
    while (!text_starts_with(text, scheme->prefix))
        if (++scheme == schemes + COUNT_OF(schemes))
            return fail(error, ERROR_INVALID,
                        "must begin with redis://, rediss:// or redis+sentinel://");
    *url = (struct redis_url){.tls = scheme->tls};

    char *rest = arena_text(arena, text + strlen(scheme->prefix));
    char *at = strrchr(rest, '@');
    if (at) {
        *at = '\0';
        if (!parse_credentials(arena, rest, url))
            return fail(error, ERROR_INVALID, "write a %% in the user or password as %%25");
        rest = at + 1;
    }
    if (strchr(rest, '?'))
        return fail(error, ERROR_INVALID, "takes no options after a ?");
    if (!parse_endpoints(strsep(&rest, "/"), scheme->default_port, url))
        return fail(error, ERROR_INVALID, "needs 1 to %d of HOST or HOST:PORT, with commas between",
                    REDIS_MOST_ENDPOINTS);

    if (scheme->sentinel) {
        url->master_name = strsep(&rest, "/");
        if (!url->master_name || !*url->master_name)
            return fail(error, ERROR_INVALID, "needs the master's name after the Sentinels: /NAME");
    }
    int64_t database = 0;
    if (rest && *rest && !integer_parse(rest, 0, INT32_MAX, &database))
        return fail(error, ERROR_INVALID, "the database after the last / must be a number");
    url->database = (int)database;
    return true;
}
