/* Where a tenant's deliveries go, and the topics that there are to subscribe to. */
#include "common/base/secret.h"
#include "common/rules/signing.h"
#include "ingress/api/formats.h"
#include "ingress/api/resources/endpoints.sql.h"
#include "ingress/api/resources/resources.h"

enum {
    SHORTEST_KEY = 24, /* bytes, as Standard Webhooks has it */
    LONGEST_KEY = 64,
    LONGEST_OVERLAP_SECONDS = 30 * 24 * 3600,
};

const struct api_view api_endpoint_view = {
    .noun = "endpoint",
    .select = sql_endpoint_view,
    .lock = sql_lock_endpoint,
};

static const struct api_view topic_view = {
    .noun = "topic", .select = sql_topic_view, .key = "name"};

static bool is_secret(const char *text)
{
    struct arena arena = {0};
    struct bytes key;
    bool valid = text_starts_with(text, "whsec_") && signing_standard_key(&arena, text, &key) &&
                 key.size >= SHORTEST_KEY && key.size <= LONGEST_KEY;
    arena_release(&arena);
    return valid;
}

static const struct api_format secret_format = {is_secret, "whsec_, then 24 to 64 bytes in base64"};

static const struct api_field new_endpoint[] = {
    {"url", .required = true, .most = 2048, .format = &api_web_url},
    {"topics", API_LIST, .fallback = "[]", .item = API_ITEM(.type = API_TEXT)},
    {"description", .nullable = true},
    {"isActive", API_BOOLEAN, .fallback = "true"},
    {"secret", .format = &secret_format},
    {0},
};

static const struct api_field changes[] = {
    {"url", .most = 2048, .format = &api_web_url},
    {"topics", API_LIST, .item = API_ITEM(.type = API_TEXT)},
    {"description", .nullable = true},
    {"isActive", API_BOOLEAN},
    {0},
};

static const struct api_field rotation[] = {
    {"overlapSeconds", API_INTEGER, .most = LONGEST_OVERLAP_SECONDS, .fallback = "86400"},
    {"secret", .format = &secret_format},
    {0},
};

static bool check_topics(struct api_call *call)
{
    struct db_row unknown = db_row(api_query(call, sql_find_unknown_topic, NULL), 0);
    return !db_text(unknown, "index") ||
           api_invalid(call, "topics[%s] names no topic; GET /api/topics lists them",
                       db_text(unknown, "index"));
}

static bool choose_secret(struct api_call *call)
{
    const char *given = api_argument(call, "secret");
    const char *secret = given ? given : signing_standard_secret(call->arena);
    api_bind(call, "sealed", secret_seal(call->arena, secret));
    json_object_set_new(call->extra, "secret", json_string(secret));
    return true;
}

static bool prepare_endpoint(struct api_call *call)
{
    return check_topics(call) && choose_secret(call);
}

static const struct api_route routes[] = {
    {"POST", "/api/endpoints", "Create an endpoint, whose secret is shown this once",
     .access = API_ADMIN, .bars_agents = true, .fields = new_endpoint, .view = &api_endpoint_view,
     .handler = prepare_endpoint, .sql = sql_create_endpoint, .audit = "endpoint.created"},
    {"GET", "/api/endpoints", "List the endpoints", .access = API_ADMIN, .bars_agents = true,
     .fields = API_FIELDS({"isActive", API_BOOLEAN}), .view = &api_endpoint_view},
    {"GET", "/api/endpoints/{id}", "Read an endpoint", .access = API_ADMIN, .bars_agents = true,
     .view = &api_endpoint_view},
    {"PATCH", "/api/endpoints/{id}", "Change, disable or enable an endpoint", .access = API_ADMIN,
     .bars_agents = true, .fields = changes, .view = &api_endpoint_view, .handler = check_topics,
     .sql = sql_change_endpoint, .audit = "endpoint.changed"},
    {"DELETE", "/api/endpoints/{id}", "Remove an endpoint", .access = API_ADMIN,
     .bars_agents = true, .view = &api_endpoint_view, .sql = sql_remove_endpoint,
     .audit = "endpoint.removed"},
    {"POST", "/api/endpoints/{id}/rotate-secret",
     "Replace an endpoint's secret; the old one signs too for a while", .access = API_ADMIN,
     .bars_agents = true, .fields = rotation, .view = &api_endpoint_view, .handler = choose_secret,
     .sql = sql_rotate_endpoint_secret, .audit = "endpoint.secret_rotated"},
    {"GET", "/api/topics", "List the topics", .access = API_ADMIN, .view = &topic_view},
    {"GET", "/api/topics/{name}", "Read a topic", .access = API_ADMIN, .view = &topic_view},
    {0},
};

const struct api_resource api_endpoints = {"Endpoints", routes};
