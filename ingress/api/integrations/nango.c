/* Every integration of the catalogue that has a key in Nango, which holds its credentials. */
#include "common/rules/nango.h"
#include "common/base/secret.h"
#include "ingress/api/await.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/integrations/nango.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/view.h"

enum {
    MOST_MODELS = 100,
    LONGEST_MODEL = 255,
};

static const char *no_site(struct arena *arena, const json_t *config, const char *base_url)
{
    (void)arena, (void)config, (void)base_url;
    return "";
}

static bool check(struct api_call *call, json_t *config, const char *secret)
{
    (void)secret;
    if (api_argument(call, "baseUrl"))
        return api_invalid(call, "baseUrl is not for a connection through Nango");
    const char *model;
    json_t *key, *models = json_object_get(config, "models");
    if (json_object_size(models) > MOST_MODELS)
        return api_invalid(call, "config.models may hold at most %d models", MOST_MODELS);
    json_object_foreach (models, model, key) {
        if (!*model || strlen(model) > LONGEST_MODEL)
            return api_invalid(call, "config.models needs names of 1 to %d bytes", LONGEST_MODEL);
        if (!json_is_string(key) ||
            !api_view_find(call, &api_record_type_view, json_string_value(key)))
            return api_invalid(call, "config.models.%s names no record type of this tenant", model);
    }
    return true;
}

static struct job_order *new_order(struct api_call *call, const char *type, json_t *args)
{
    struct job_order *order = ARENA_NEW(call->arena, struct job_order);
    *order = (struct job_order){
        .job = {.type = type, .tenant = call->caller.tenant, .args = json_keep(call->arena, args)},
        .queue = QUEUE_SYNC};
    return order;
}

static bool ask_for_link(struct api_call *call)
{
    json_t *args = json_pack("{ss sb}", "connectionId", api_argument(call, "id"), "isFirst",
                             call->object == NULL);
    api_await_addition(call, new_order(call, "nango.authorize", args));
    return true;
}

static void order_revocation(struct api_call *call)
{
    const char *nango_id = json_get_text(call->object, "nangoConnectionId");
    if (!nango_id)
        return;
    json_t *args = json_pack("{ss ss}", "nangoConnectionId", nango_id, "providerKey",
                             json_get_text(call->object, "_nango_provider_key"));
    jobs_create(call->transaction, new_order(call, "nango.revoke", args), 1);
}

static void add_link(struct api_call *call, json_t *connection)
{
    const char *sealed = json_get_text(json_object_get(connection, "_sealed"), NANGO_LINK_SECRET);
    const char *link = secret_open(call->arena, sealed);
    if (link && json_get_text(connection, "connectLinkExpiresAt"))
        json_object_set_new(connection, "connectLink", json_string(link));
}

const struct integration_kind integration_nango = {
    .config = API_FIELDS({"models", API_OBJECT, .fallback = "{}"}),
    .site = no_site,
    .check = check,
    .test_job = "nango.test",
    .sync_job = "nango.sync",
    .authorize = ask_for_link,
    .revoke = order_revocation,
    .present = add_link,
};

static bool check_through_nango(struct api_call *call)
{
    if (integration_kind_of(call->object) != &integration_nango)
        return api_refuse(call, 400, "NOT_SUPPORTED", "the connection is not through Nango");
    const char *status = json_get_text(call->object, "status");
    return !text_starts_with(status, "DISCONNECT") ||
           api_conflict(call, "the connection is %s; create a new one", status);
}

static bool authorize(struct api_call *call)
{
    return check_through_nango(call) && ask_for_link(call);
}

static const struct api_view rejected_view = {
    .noun = "rejected record",
    .select = sql_rejected_record_view,
    .where = "\"connectionId\" = :connectionId",
    .parent = &api_connection_view,
    .parent_key = "connectionId",
};

static const struct api_route routes[] = {
    {"POST", "/api/integrations/{id}/authorize", "Get a new link to authorize a connection",
     .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view, .handler = authorize,
     .audit = "connection.link_requested", .fills_outbox = true},
    {"POST", "/api/integrations/{id}/rewind", "Have the next sync read every record again",
     .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view,
     .handler = check_through_nango, .sql = sql_rewind_connection, .audit = "connection.rewound"},
    {"GET", "/api/integrations/{connectionId}/rejected-records",
     "List the records that do not fit their type", .access = API_ADMIN, .bars_agents = true,
     .fields = API_FIELDS({"model", .most = LONGEST_MODEL}), .view = &rejected_view},
    {"GET", "/api/integrations/{connectionId}/rejected-records/{id}", "Read a rejected record",
     .access = API_ADMIN, .bars_agents = true, .view = &rejected_view},
    {0},
};

const struct api_resource api_nango = {"Nango", routes};
