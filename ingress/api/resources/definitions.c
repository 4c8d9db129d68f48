/* The catalogue of integrations, which is the same for every tenant. */
#include "common/rules/scheme.h"
#include "ingress/api/resources/definitions.sql.h"
#include "ingress/api/resources/resources.h"

static void add_schemes(struct api_call *call, json_t *definition)
{
    if (!text_equal(json_get_text(definition, "slug"), "webhook"))
        return;
    json_t *names = json_array();
    for (const char *const *name = scheme_names(call->arena); *name; name++)
        json_array_append_new(names, json_string(*name));
    json_object_set_new(definition, "schemes", names);
}

static const struct api_view view = {
    .noun = "integration definition",
    .select = sql_definition_view,
    .key = "slug",
    .match = ":slug IN (slug, id::text)",
    .present = add_schemes,
};

static const struct api_route routes[] = {
    {"GET", "/api/integration-definitions", "List what a tenant can connect to",
     .access = API_MEMBER, .fields = API_FIELDS({"category"}, {"isActive", API_BOOLEAN}),
     .view = &view},
    {"GET", "/api/integration-definitions/{slug}", "Read a definition, by its slug or id",
     .access = API_MEMBER, .view = &view},
    {0},
};

const struct api_resource api_definitions = {"Catalogue", routes};
