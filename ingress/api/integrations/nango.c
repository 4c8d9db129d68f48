/* Every integration of the catalogue that has a key in Nango, which holds its credentials. */
#include "common/rules/nango.h"
#include "common/base/secret.h"
#include "ingress/api/await.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/orders.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/view.h"

enum {
    MOST_MODELS = 100,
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
        if (!*model || strlen(model) > NANGO_LONGEST_MODEL)
            return api_invalid(call, "config.models needs names of 1 to %d bytes",
                               NANGO_LONGEST_MODEL);
        if (!json_is_string(key) ||
            !api_view_find(call, &api_record_type_view, json_string_value(key)))
            return api_invalid(call, "config.models.%s names no record type of this tenant", model);
    }
    return true;
}

static bool ask_for_link(struct api_call *call)
{
    json_t *args = json_pack("{ss sb}", "connectionId", api_argument(call, "id"), "isFirst",
                             call->object == NULL);
    api_await_addition(call, api_new_sync_order(call, "nango.authorize", args));
    return true;
}

/* A user may have completed a link whose webhook was lost. Then only our tag leads to their tokens.
 */
static void order_revocation(struct api_call *call)
{
    const char *nango_id = json_get_text(call->object, "nangoConnectionId");
    json_t *args = json_pack("{ss ss}", nango_id ? "nangoConnectionId" : "tag",
                             nango_id ? nango_id : api_argument(call, "id"), "providerKey",
                             json_get_text(call->object, "_nango_provider_key"));
    jobs_create(call->transaction, api_new_sync_order(call, "nango.revoke", args), 1);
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
