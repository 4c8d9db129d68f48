/* The senders that a `webhook` connection can verify. Adding one is a row. */
#include "common/rules/scheme.h"

static const struct scheme schemes[] = {
    {.name = "standard",
     .header = "webhook-signature",
     .prefix = "v1,",
     .is_base64 = true,
     .has_encoded_key = true,
     .signs = "{id}.{time}.{body}",
     .time_header = "webhook-timestamp",
     .id_header = "webhook-id"},
    {.name = "github",
     .header = "x-hub-signature-256",
     .prefix = "sha256=",
     .signs = "{body}",
     .id_header = "x-github-delivery"},
    {.name = "stripe",
     .header = "stripe-signature",
     .prefix = "v1=",
     .signs = "{time}.{body}",
     .time_header = "stripe-signature",
     .time_prefix = "t=",
     .id_field = "id"},
    {.name = "shopify",
     .header = "x-shopify-hmac-sha256",
     .is_base64 = true,
     .signs = "{body}",
     .id_header = "x-shopify-webhook-id"},
    {.name = "slack",
     .header = "x-slack-signature",
     .prefix = "v0=",
     .signs = "v0:{time}:{body}",
     .time_header = "x-slack-request-timestamp",
     .id_field = "event_id",
     .sends_challenge = true},
    {.name = "hubspot",
     .header = "x-hubspot-signature-v3",
     .is_base64 = true,
     .signs = "POST{url}{body}{time}",
     .time_header = "x-hubspot-request-timestamp",
     .all_but_field = "attemptNumber"},
    {.name = "zendesk",
     .header = "x-zendesk-webhook-signature",
     .is_base64 = true,
     .signs = "{time}{body}",
     .time_header = "x-zendesk-webhook-signature-timestamp",
     .id_header = "x-zendesk-webhook-invocation-id"},
    {.name = "intercom",
     .header = "x-hub-signature",
     .prefix = "sha1=",
     .hash = SIGNING_SHA1,
     .signs = "{body}",
     .id_field = "id"},
};

const char *const *scheme_names(struct arena *arena)
{
    const char **names = ARENA_ARRAY(arena, const char *, COUNT_OF(schemes) + 1);
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        names[i] = schemes[i].name;
    return names;
}

const struct scheme *scheme_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (text_equal(schemes[i].name, name))
            return &schemes[i];
    return NULL;
}
