#include "ingress/api/integrations/kinds.h"

static const struct integration_kind *const kinds[] = {
    &integration_jira,
    &integration_pancake,
    &integration_webhook,
};

const struct integration_kind *integration_kind_find(const char *slug)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (text_equal(kinds[i]->slug, slug))
            return kinds[i];
    return NULL;
}

const struct integration_kind *integration_kind_of(const json_t *connection)
{
    return json_get_text(connection, "_nango_provider_key")
               ? &integration_nango
               : integration_kind_find(json_get_text(connection, "integration"));
}
