#include "workers/jira/client.h"

#include <inttypes.h>
#include <poll.h>

#include "common/base/base64.h"
#include "common/base/clock.h"
#include "common/rules/fold.h"
#include "common/rules/tolerant_json.h"
#include "workers/http/judge.h"
#include "workers/http/quote.h"
#include "workers/loop/verdict.h"

enum {
    PAGE_SIZE = 500, /* either deployment sends fewer if it likes */
    ID_PAGE_SIZE = 5000,
    LONGEST_COMPLAINT = 300,
    LONGEST_SLEEP_MS = 60000,
    MOST_SLEEPS = 10,
    NAP_MS = 50,
};

static const char *const wanted_fields[] = {"summary", "status",  "assignee",
                                            "updated", "duedate", "timeoriginalestimate"};

struct reply {
    struct fetch_reply http;
    const json_t *json; /* NULL unless it is JSON */
};

static void sleep_for(const struct errand *errand, int64_t wait_ms)
{
    int64_t end_ms = clock_monotonic_ms() + wait_ms;
    while (!errand->abandoned && clock_monotonic_ms() < end_ms)
        poll(NULL, 0, NAP_MS);
}

static struct reply call(const struct jira_client *client, struct arena *arena,
                         const char *operation, const char *path, const json_t *body)
{
    struct errand *errand = client->run->errand;
    struct fetch_request request = {
        .method = body ? "POST" : NULL,
        .url = arena_format(arena, "%s/rest/api/%s", client->base_url, path),
        .headers = FETCH_HEADERS(client->authorization, "accept: application/json",
                                 body ? "content-type: application/json" : NULL),
        .body = body ? bytes_of(json_text(arena, body)) : (struct bytes){0},
        .service = "jira",
        .operation = operation,
        .breaker = connection_run_breaker(client->run),
    };
    struct reply reply = {fetch_into(errand, arena, &request)};
    for (int sleeps = 1; client->waits_out_limits && reply.http.outcome == FETCH_THROTTLED &&
                         reply.http.wait_ms <= LONGEST_SLEEP_MS && sleeps <= MOST_SLEEPS;
         sleeps++) {
        int64_t backoff_ms = verdict_backoff_ms(sleeps);
        sleep_for(errand, MAX(reply.http.wait_ms, backoff_ms));
        reply.http = fetch_into(errand, arena, &request);
    }
    if (reply.http.body.size > 0)
        reply.json = json_keep(arena, tolerant_json_read(reply.http.body, &(struct error){0}));
    return reply;
}

/* Jira serves a caller whom it does not know as if they had not tried to log in. */
static bool took_us_for_a_stranger(const struct fetch_reply *reply)
{
    if (reply->status == 0)
        return false;
    const char *login = fetch_header(reply, "x-seraph-loginreason");
    return reply->status == 401 || (login && (strstr(login, "FAILED") || strstr(login, "DENIED")));
}

/* Jira's own words for a bad request, such as that it has no such project. */
static const char *explain(const struct jira_client *client, const struct reply *reply)
{
    struct arena *arena = client->run->errand->arena;
    const char *complaint =
        json_string_value(json_array_get(json_object_get(reply->json, "errorMessages"), 0));
    if (reply->http.status != 400 || !complaint)
        return arena_format(arena, "calling Jira failed: %s", reply->http.error);
    const char *secrets[] = {client->token, client->credentials, NULL};
    return arena_format(arena, "Jira refused the request: %s",
                        quote_without_secrets(arena, complaint, secrets, LONGEST_COMPLAINT));
}

static bool distrust(const struct jira_client *client, const char *why)
{
    verdict_fail(client->run->errand->job, why);
    return false;
}

static bool judge(const struct jira_client *client, struct reply *reply)
{
    if (took_us_for_a_stranger(&reply->http)) {
        client->run->rejection = "Jira rejected the credentials; the token may have expired";
        return false;
    }
    if (reply->http.outcome == FETCH_SUCCEEDED)
        return json_is_object(reply->json) ||
               distrust(client, "the reply is not Jira's; check baseUrl");
    reply->http.error = explain(client, reply);
    judge_job(client->run->errand->job, &reply->http);
    return false;
}

/* False if Cloud's are wanted and there is no address for them. */
static bool write_credentials(struct jira_client *client)
{
    struct arena *arena = client->run->errand->arena;
    const char *email = json_get_text(client->run->connection.config, "email");
    if (client->is_cloud && !email)
        return false;
    struct bytes trimmed = fold_trim(bytes_of(client->run->secret));
    client->credentials = client->token = arena_copy(arena, trimmed.data, trimmed.size);
    if (client->is_cloud)
        client->credentials =
            base64_encode(arena, bytes_of(arena_format(arena, "%s:%s", email, client->token)));
    client->authorization = arena_format(
        arena, "authorization: %s %s", client->is_cloud ? "Basic" : "Bearer", client->credentials);
    return true;
}

const json_t *jira_connect(struct jira_client *client, struct connection_run *run)
{
    const json_t *config = run->connection.config;
    char *base_url = arena_text(run->errand->arena, run->connection.base_url);
    for (size_t size = strlen(base_url); base_url[size - 1] == '/';)
        base_url[--size] = '\0';
    client->run = run;
    client->is_cloud = !text_equal(json_get_text(config, "deployment"), "datacenter");
    client->start_field = json_get_text(config, "startDateField");
    client->projects = json_object_get(config, "projects");
    client->base_url = base_url;
    if (!write_credentials(client)) {
        verdict_give_up(run->errand->job, "Jira Cloud needs config.email, the token's owner");
        return NULL;
    }
    struct reply reply = call(client, run->errand->arena, "myself", "2/myself", NULL);
    return judge(client, &reply) ? reply.json : NULL;
}

const json_t *jira_get_fields(const struct jira_client *client)
{
    struct reply reply = call(client, client->run->errand->arena, "fields", "2/field", NULL);
    return reply.http.outcome == FETCH_SUCCEEDED && json_is_array(reply.json) ? reply.json : NULL;
}

bool jira_get_issue(const struct jira_client *client, struct arena *arena, const char *id,
                    const json_t **issue)
{
    struct buffer *path = buffer_new(arena);
    buffer_format(path, "2/issue/%s", id);
    for (size_t i = 0; i < COUNT_OF(wanted_fields); i++)
        buffer_format(path, "%s%s", i ? "," : "?fields=", wanted_fields[i]);
    if (client->start_field)
        buffer_format(path, ",%s", client->start_field);

    /* A proxy's page of the same status says nothing of the issue. */
    struct reply reply = call(client, arena, "issue", buffer_text(path), NULL);
    bool is_hidden = (reply.http.status == 404 || reply.http.status == 403) &&
                     json_object_get(reply.json, "errorMessages") &&
                     !took_us_for_a_stranger(&reply.http);
    *issue = is_hidden ? NULL : reply.json;
    return is_hidden || judge(client, &reply);
}

/*
 * A quoted time would be read to the minute and in the account's zone, where an hour can happen
 * twice; a number is epoch milliseconds. Keys hold no quotes, and need them: IF and IN are keys.
 */
static const char *write_jql(const struct jira_client *client, struct arena *arena,
                             int64_t since_us)
{
    struct buffer *jql = buffer_new(arena);
    size_t index;
    json_t *key;
    json_array_foreach (client->projects, index, key)
        buffer_format(jql, "%s\"%s\"", index ? ", " : "project in (", json_string_value(key));
    buffer_format(jql, "%supdated >= %" PRId64 " ORDER BY updated ASC, key ASC",
                  jql->size ? ") AND " : "", MAX(since_us / 1000, 1));
    return buffer_text(jql);
}

static json_t *write_search(const struct jira_client *client, struct arena *arena,
                            const struct jira_search *search)
{
    json_t *fields = search->wants_only_ids ? json_pack("[s]", "id") : json_array();
    for (size_t i = 0; i < COUNT_OF(wanted_fields) && !search->wants_only_ids; i++)
        json_array_append_new(fields, json_string(wanted_fields[i]));
    if (client->start_field && !search->wants_only_ids)
        json_array_append_new(fields, json_string(client->start_field));

    json_t *body = json_pack("{ss, si, so, ss*}", "jql", write_jql(client, arena, search->since_us),
                             "maxResults", search->wants_only_ids ? ID_PAGE_SIZE : PAGE_SIZE,
                             "fields", fields, "nextPageToken", search->token);
    if (!client->is_cloud)
        json_object_set_new(body, "startAt", json_integer(search->offset));
    return json_keep(arena, body);
}

/* Returns what is wrong with the reply, if anything. */
static const char *read_page(bool is_cloud, const struct jira_search *search, const json_t *reply,
                             struct jira_page *page)
{
    const json_t *issues = json_object_get(reply, "issues"),
                 *total = json_object_get(reply, "total");
    int64_t count = (int64_t)json_array_size(issues);
    if (!json_is_array(issues) || (!is_cloud && !json_is_integer(total)))
        return "Jira's search answered with no page of issues; check config.deployment";
    *page = (struct jira_page){issues, json_get_text(reply, "nextPageToken")};
    if (!is_cloud) {
        page->next_token = NULL;
        page->is_last = count == 0 || search->offset + count >= json_integer_value(total);
        return NULL;
    }
    page->is_last = json_is_true(json_object_get(reply, "isLast")) || !page->next_token;
    if (!page->is_last && text_equal(page->next_token, search->token))
        return "Jira's search gave the same page token twice";
    return NULL;
}

struct jira_page jira_search(const struct jira_client *client, struct arena *arena,
                             const struct jira_search *search)
{
    struct reply reply =
        call(client, arena, "search", client->is_cloud ? "3/search/jql" : "2/search",
             write_search(client, arena, search));
    if (search->token && reply.http.status == 400)
        return (struct jira_page){.token_was_refused = true};
    struct jira_page page = {0};
    if (!judge(client, &reply))
        return page;
    const char *fault = read_page(client->is_cloud, search, reply.json, &page);
    return !fault || distrust(client, fault) ? page : (struct jira_page){0};
}
