/* API keys. Only a hash of each is kept, so the reply that creates one is its only showing. */
#include "common/base/crypto.h"
#include "ingress/api/resources/keys.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {.noun = "key", .select = sql_key_view};

static const struct api_field new_key[] = {
    {"userId", API_ID, .required = true, .refers = &api_user_view},
    {"name", .nullable = true},
    {0},
};

static bool generate_key(struct api_call *call)
{
    const char *key = arena_format(call->arena, "hf_%s", crypto_random_hex(call->arena, 32));
    api_bind_hash(call, "key_hash", key);
    json_object_set_new(call->extra, "key", json_string(key));
    return true;
}

static const struct api_route routes[] = {
    {"POST", "/api/keys", "Create a key, which is shown this once", .access = API_ADMIN,
     .bars_agents = true, .fields = new_key, .view = &view, .handler = generate_key,
     .sql = sql_create_key, .audit = "key.created"},
    {"GET", "/api/keys", "List the keys", .access = API_ADMIN, .bars_agents = true,
     .fields = API_FIELDS({"userId", API_ID}), .view = &view},
    {"GET", "/api/keys/{id}", "Read whose a key is", .access = API_ADMIN, .bars_agents = true,
     .view = &view},
    {"DELETE", "/api/keys/{id}", "Revoke a key", .access = API_ADMIN, .bars_agents = true,
     .view = &view, .sql = sql_revoke_key, .audit = "key.revoked"},
    {0},
};

const struct api_resource api_keys = {"Keys", routes};
