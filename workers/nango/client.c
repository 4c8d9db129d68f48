#include "workers/nango/client.h"

#include "common/base/clock.h"
#include "common/net/percent.h"
#include "common/rules/nango.h"
#include "common/rules/timestamp.h"
#include "common/rules/tolerant_json.h"
#include "common/settings.h"
#include "workers/http/judge.h"
#include "workers/loop/verdict.h"

#define CODE_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define USUAL_LINK_US (MICROSECONDS_PER_SECOND * 30 * 60)
#define LARGEST_PAGE (4 * MIB) /* which takes about ten times that once parsed */

enum {
    TIMEOUT_MS = 20000,
    CONNECTIONS_PER_PAGE = 500,
    MOST_CONNECTION_PAGES = 1000,
    RECORDS_PER_PAGE = 100, /* recent versions refuse more */
};

struct call {
    const char *operation; /* labels its metrics, and completes "Nango could not …" */
    const char *method, *path;
    json_t *body;         /* is taken over */
    const char *nango_id; /* for the headers */
    size_t most_reply_size;
};

struct answer {
    const char *operation;
    struct fetch_reply reply;
    json_t *body;
    const char *code; /* of Nango's error, or NULL */
};

static const char *error_code(const json_t *body)
{
    const char *code = json_get_text(json_object_get(body, "error"), "code");
    return code && strlen(code) <= 64 && !code[strspn(code, CODE_CHARACTERS)] ? code : NULL;
}

static struct answer ask(const struct nango *nango, struct call call)
{
    struct arena *arena = nango->arena;
    struct answer answer = {call.operation};
    json_keep(arena, call.body);
    if (!settings.nango_secret_key) {
        answer.reply = (struct fetch_reply){FETCH_IMPOSSIBLE, NANGO_UNCONFIGURED};
        return answer;
    }
    const char *headers[5] = {
        arena_format(arena, "Authorization: Bearer %s", settings.nango_secret_key),
        "Content-Type: application/json"};
    if (call.nango_id) {
        headers[2] = arena_format(arena, "Connection-Id: %s", call.nango_id);
        headers[3] = arena_format(arena, "Provider-Config-Key: %s", nango->provider_key);
    }
    struct fetch_request request = {
        .method = call.method,
        .url = arena_format(arena, "%s%s", settings.nango_base_url, call.path),
        .headers = headers,
        .body = call.body ? bytes_of(json_text(arena, call.body)) : (struct bytes){0},
        .timeout_ms = TIMEOUT_MS,
        .most_reply_size = call.most_reply_size,
        .service = "nango",
        .operation = call.operation,
        .breaker = nango->is_awaited ? NULL : "nango",
        .is_operators = true,
    };
    answer.reply = fetch_into(nango->errand, arena, &request);
    if (answer.reply.status)
        answer.body = json_keep(arena, tolerant_json_read(answer.reply.body, &(struct error){0}));
    answer.code = error_code(answer.body);
    return answer;
}

/* Whether the call succeeded, with a body that `is_as_expected`. If not, the job is judged. */
static bool judge(const struct nango *nango, const struct answer *answer, bool is_as_expected)
{
    struct fetch_reply reply = answer->reply;
    if (reply.outcome == FETCH_SUCCEEDED && is_as_expected)
        return true;
    if (reply.outcome == FETCH_SUCCEEDED)
        reply = (struct fetch_reply){FETCH_FAILED, "its reply has an unexpected shape"};
    reply.error =
        arena_format(nango->errand->arena, "Nango could not %s: %s%s%s%s", answer->operation,
                     reply.error, answer->code ? ", " : "", answer->code ? answer->code : "",
                     reply.status == 401 ? "; check NANGO_SECRET_KEY" : "");
    judge_job(nango->errand->job, &reply);
    return false;
}

/* A 404 without Nango's own kind of body comes from a proxy, or from a wrong NANGO_BASE_URL. */
static bool is_missing(const struct answer *answer)
{
    return text_equal(answer->code, "unknown_connection") ||
           (answer->reply.status == 404 && answer->code);
}

/* Whether the request was wrong, which no new authorization would mend. */
static bool blames_us(const struct answer *answer)
{
    return text_equal(answer->code, "unknown_provider_config") ||
           text_equal(answer->code, "invalid_query_params") ||
           text_equal(answer->code, "invalid_uri_params");
}

bool nango_make_link(const struct nango *nango, struct uuid connection_id, const char *nango_id,
                     struct nango_link *link)
{
    struct answer answer = {0};
    if (nango_id)
        answer = ask(nango,
                     (struct call){"renew an authorization", "POST", "/connect/sessions/reconnect",
                                   json_pack("{ss ss}", "connection_id", nango_id, "integration_id",
                                             nango->provider_key)});
    if (!nango_id || is_missing(&answer) || answer.reply.status == 400)
        answer = ask(nango, (struct call){"start an authorization", "POST", "/connect/sessions",
                                          json_pack("{s{ss} s[s]}", "tags", NANGO_TAG,
                                                    uuid_text(connection_id).text,
                                                    "allowed_integrations", nango->provider_key)});

    const json_t *session = json_object_get(answer.body, "data");
    const char *url = json_get_text(session, "connect_link");
    const char *expiry = json_get_text(session, "expires_at");
    link->url = url;
    if (!expiry || !timestamp_parse(expiry, "UTC", &link->expires_us))
        link->expires_us = clock_now_us() + USUAL_LINK_US;
    return judge(nango, &answer,
                 url && (text_starts_with(url, "https://") || text_starts_with(url, "http://")));
}

static const char *connection_path(const struct nango *nango, const char *nango_id)
{
    return arena_format(nango->arena, "/connections/%s?provider_config_key=%s",
                        percent_encode(nango->arena, nango_id),
                        percent_encode(nango->arena, nango->provider_key));
}

bool nango_get_connection(const struct nango *nango, const char *nango_id, const char **problem)
{
    static const char stale[] = "Nango cannot refresh its credentials; authorize it again";
    struct answer answer =
        ask(nango, (struct call){"read the connection", "GET", connection_path(nango, nango_id)});
    *problem = NULL;
    if (is_missing(&answer))
        *problem = "Nango no longer has it; authorize it again";
    else if (answer.reply.status == 424 || (answer.reply.status == 400 && !blames_us(&answer)))
        *problem = stale;
    const json_t *errors = json_object_get(answer.body, "errors");
    for (size_t i = 0; i < json_array_size(errors); i++)
        if (text_equal(json_get_text(json_array_get(errors, i), "type"), "auth"))
            *problem = stale;
    return *problem || judge(nango, &answer, json_get_text(answer.body, "connection_id") != NULL);
}

json_t *nango_list_connections(const struct nango *nango)
{
    json_t *tagged = json_keep(nango->arena, json_object());
    size_t count = CONNECTIONS_PER_PAGE;
    for (int page = 0; count >= CONNECTIONS_PER_PAGE && page < MOST_CONNECTION_PAGES; page++) {
        struct arena scratch = {0};
        struct nango paging = {nango->errand, &scratch, nango->provider_key, nango->is_awaited};
        const char *path =
            arena_format(&scratch, "/connections?integrationId=%s&limit=%d&page=%d",
                         percent_encode(&scratch, nango->provider_key), CONNECTIONS_PER_PAGE, page);
        struct answer answer = ask(&paging, (struct call){"list the connections", "GET", path});
        const json_t *items = json_object_get(answer.body, "connections");
        if (!judge(nango, &answer, json_is_array(items)))
            tagged = NULL;
        count = tagged ? json_array_size(items) : 0;
        for (size_t i = 0; i < count; i++) {
            const json_t *item = json_array_get(items, i);
            const char *tag = json_get_text(json_object_get(item, "tags"), NANGO_TAG);
            if (tag && json_get_text(item, "connection_id"))
                json_object_set(tagged, tag, json_object_get(item, "connection_id"));
        }
        arena_release(&scratch);
    }
    return tagged;
}

void nango_delete_connection(const struct nango *nango, const char *nango_id)
{
    struct answer answer = ask(
        nango, (struct call){"delete the connection", "DELETE", connection_path(nango, nango_id)});
    if (!is_missing(&answer))
        judge(nango, &answer, true);
}

static struct answer ask_for_records(const struct nango *nango, const char *nango_id,
                                     const char *model, const char *cursor, int limit)
{
    struct arena *arena = nango->arena;
    const char *path =
        arena_format(arena, "/records?model=%s&limit=%d%s%s", percent_encode(arena, model), limit,
                     cursor ? "&cursor=" : "", cursor ? percent_encode(arena, cursor) : "");
    return ask(nango, (struct call){"list the records", "GET", path, .nango_id = nango_id,
                                    .most_reply_size = limit > 1 ? LARGEST_PAGE : 0});
}

bool nango_list_records(const struct nango *nango, const char *nango_id, const char *model,
                        const char *cursor, int *limit, struct nango_page *page)
{
    *limit = *limit ? *limit : RECORDS_PER_PAGE;
    struct answer answer = ask_for_records(nango, nango_id, model, cursor, *limit);
    while (answer.reply.outcome == FETCH_IMPOSSIBLE && answer.reply.status && *limit > 1) {
        *limit = MAX(*limit / 4, 1);
        answer = ask_for_records(nango, nango_id, model, cursor, *limit);
    }

    /* The last page has no next_cursor, so the next sync goes on from its last record's. */
    const char *next = json_get_text(answer.body, "next_cursor");
    *page =
        (struct nango_page){json_object_get(answer.body, "records"), .is_last = !next || !*next};
    page->cursor = page->is_last ? NULL : next;
    for (size_t i = json_array_size(page->records); i > 0 && !page->cursor; i--)
        page->cursor = json_get_text(
            json_object_get(json_array_get(page->records, i - 1), "_nango_metadata"), "cursor");
    return judge(nango, &answer, json_is_array(page->records));
}
