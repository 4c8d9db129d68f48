/* Pancake CRM. It signs nothing, so a token in the webhook's path is its proof. */
#include "common/rules/fold.h"
#include "ingress/api/formats.h"
#include "ingress/api/integrations/kinds.h"

static const struct api_field config_fields[] = {
    {"workspaceId", .required = true, .may_be_integer = true},
    {"vipTagNames", API_LIST, .item = API_ITEM(.type = API_TEXT)},
    {"ipAllowlist", API_LIST, .item = API_ITEM(.format = &api_network)},
    {"timeZone", .format = &api_time_zone},
    {"outageSilenceMinutes", API_INTEGER, .least = 1, .most = 100000},
    {0},
};

static const struct api_field secret_fields[] = {
    {"apiKey", .nullable = true, .most = 4096},
    {0},
};

static const char *workspace(struct arena *arena, const json_t *config, const char *base_url)
{
    (void)base_url;
    struct bytes id = fold_trim(bytes_of(json_get_text(config, "workspaceId")));
    return arena_copy(arena, id.data, id.size);
}

const struct integration_kind integration_pancake = {
    .slug = "pancake",
    .config = config_fields,
    .secrets = secret_fields,
    .site = workspace,
    .webhook_prefix = "/api/pancake/record/",
    .has_token = true,
    .test_job = "pancake.test",
    .sync_job = "pancake.reconcile",
    .backfill_job = "pancake.backfill",
    .backfill_module = "pancake_integration",
    .sync_secret = "apiKey",
};
