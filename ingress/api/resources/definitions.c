/* The catalogue of integrations, which is the same for every tenant. */
#include "ingress/api/resources/definitions.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {
    .noun = "integration definition",
    .select = sql_definition_view,
    .key = "slug",
    .match = ":slug IN (slug, id::text)",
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
