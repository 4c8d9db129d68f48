#include "workers/pancake/reply.h"

#include "common/rules/tolerant_json.h"
#include "workers/http/quote.h"

enum {
    LONGEST_MESSAGE = 300,
    LONGEST_ID = 256,
};

const char *pancake_id(struct arena *arena, const json_t *value)
{
    if (json_is_integer(value))
        return arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    size_t size = json_string_length(value);
    return size > 0 && size <= LONGEST_ID ? json_string_value(value) : NULL;
}

/* Pancake's own words, which may quote the request. NULL if it has none. */
static const char *read_message(struct arena *arena, const json_t *body, const char *key)
{
    const json_t *message = json_object_get(body, "message");
    if (!message || json_is_null(message))
        return NULL;
    const char *text =
        json_is_string(message) ? json_string_value(message) : json_text(arena, message);
    return quote_without_secrets(arena, text, (const char *[]){key, NULL}, LONGEST_MESSAGE);
}

static bool mentions(const char *message, const char *const *words)
{
    for (; message && *words; words++)
        if (strcasestr(message, *words))
            return true;
    return false;
}

static const char *code_of(enum fetch_outcome outcome)
{
    switch (outcome) {
    case FETCH_THROTTLED:
        return PANCAKE_RATE_LIMITED;
    case FETCH_TIMED_OUT:
        return PANCAKE_TIMEOUT;
    case FETCH_HELD_BACK:
        return PANCAKE_CIRCUIT_OPEN;
    default:
        return PANCAKE_FAILED;
    }
}

/* Where the status does not tell one failure from another, only the message can. */
static struct pancake_reply read_failure(struct arena *arena, const struct fetch_reply *fetched,
                                         const char *message)
{
    static const char *const throttling[] = {"rate limit", "too many", NULL};
    static const char *const rejection[] = {"api_key",   "api key",   "apikey",    "invalid key",
                                            "token",     "unauthori", "authentic", "permission",
                                            "forbidden", "quyền",     NULL};
    struct pancake_reply reply = {.outcome = fetched->outcome, .error = fetched->error};
    bool says_ok = fetched->outcome == FETCH_SUCCEEDED;
    if (says_ok) {
        reply.outcome = mentions(message, throttling) ? FETCH_THROTTLED : FETCH_FAILED;
        reply.error = "Pancake reported a failure";
    }
    reply.code = code_of(reply.outcome);
    if (fetched->status == 401 || fetched->status == 403 ||
        (reply.outcome != FETCH_THROTTLED && (says_ok || fetched->status == 400) &&
         mentions(message, rejection))) {
        reply.code = PANCAKE_UNAUTHORIZED;
        reply.error = "Pancake rejected the API key";
    }
    if (message)
        reply.error = arena_format(arena, "%s (%s)", reply.error, message);
    return reply;
}

struct pancake_reply pancake_reply_read(struct arena *arena, const struct fetch_reply *fetched,
                                        const char *key)
{
    json_t *body = json_keep(arena, tolerant_json_read(fetched->body, &(struct error){0}));
    if (fetched->outcome != FETCH_SUCCEEDED || json_is_false(json_object_get(body, "success")))
        return read_failure(arena, fetched, read_message(arena, body, key));

    json_t *data = json_object_get(body, "data");
    json_t *page = json_object_get(data, "entries") ? data : body;
    json_t *items = json_is_array(data) ? data : json_object_get(page, "entries");
    if (!json_is_array(items))
        return (struct pancake_reply){.outcome = FETCH_FAILED,
                                      .code = PANCAKE_BAD_REPLY,
                                      .error = "the answer holds no list; is baseUrl right?"};

    const json_t *cursor = json_object_get(page, "cursor");
    cursor = cursor ? cursor : json_object_get(body, "cursor");
    return (struct pancake_reply){.items = items,
                                  .cursor = json_string_length(cursor) ? json_string_value(cursor)
                                                                       : pancake_id(arena, cursor)};
}
