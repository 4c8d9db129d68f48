/* Any sender that signs by a known scheme. Each of its webhooks starts a job. */
#include "common/rules/scheme.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/orders.h"

static const struct api_field config_fields[] = {
    {"name", .required = true},
    {"scheme", .required = true},
    {"job", API_OBJECT, .required = true},
    {0},
};

static const struct api_field secret_fields[] = {
    {WEBHOOK_SECRET, .most = 4096},
    {0},
};

static const char *name(struct arena *arena, const json_t *config, const char *base_url)
{
    (void)base_url;
    return arena_text(arena, json_get_text(config, "name"));
}

static bool check(struct api_call *call, json_t *config, const char *secret)
{
    const struct api_field *rule = API_FIELDS({"scheme", .choices = scheme_names(call->arena)});
    const char *scheme = json_get_text(config, "scheme");
    if (!api_check(call, "config", rule,
                   json_keep(call->arena, json_pack("{ss}", "scheme", scheme))))
        return false;
    struct bytes key;
    if (secret && scheme_find(scheme)->has_encoded_key &&
        !signing_standard_key(call->arena, secret, &key))
        return api_invalid(call, "secrets." WEBHOOK_SECRET " must be whsec_ and then base64");

    /* A job that can no longer run must not stand in the way of, say, disabling the connection. */
    json_t *job = json_object_get(json_object_get(call->input, "config"), "job");
    return !job ||
           api_check_repeated_order(call, "config.job.", job, "a job that each webhook starts");
}

const struct integration_kind integration_webhook = {
    .slug = "webhook",
    .config = config_fields,
    .secrets = secret_fields,
    .site = name,
    .check = check,
    .webhook_prefix = "/api/hooks/",
};
