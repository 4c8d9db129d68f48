/* A tenant's connections to integrations. What is special to one is in ../integrations. */
#include "common/base/crypto.h"
#include "common/base/log.h"
#include "common/base/secret.h"
#include "common/observe/connection_moves.h"
#include "common/rules/connection_state.h"
#include "common/rules/signing.h"
#include "common/settings.h"
#include "ingress/api/formats.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/resources/integrations.sql.h"
#include "ingress/api/resources/resources.h"

#define MASK "********" /* as the view shows each secret */
#define TOKEN_SECRET "webhookToken"

/* NULL if the token is sealed under a key that we no longer have; rotating it mends that. */
static const char *webhook_path(struct api_call *call, const json_t *connection)
{
    const struct integration_kind *kind = integration_kind_of(connection);
    if (!kind || !kind->webhook_prefix)
        return NULL;
    const char *sealed = json_get_text(json_object_get(connection, "_sealed"), TOKEN_SECRET);
    const char *end =
        kind->has_token ? secret_open(call->arena, sealed) : json_get_text(connection, "id");
    return end ? arena_format(call->arena, "%s%s", kind->webhook_prefix, end) : NULL;
}

/* Without a public address, the one that this call came to is the best guess. */
static const char *webhook_url(struct api_call *call, const char *path)
{
    const char *base = settings.public_url, *host = http_header(call->request, "host");
    if (!base && host)
        base = arena_format(call->arena, "http://%s", host);
    return base && path ? arena_format(call->arena, "%s%s", base, path) : NULL;
}

static void add_addresses(struct api_call *call, json_t *connection)
{
    const char *path = webhook_path(call, connection);
    json_t *url = json_string(webhook_url(call, path));
    json_object_set_new(connection, "webhookPath", path ? json_string(path) : json_null());
    json_object_set_new(connection, "webhookUrl", url ? url : json_null());
    json_object_set_new(connection, "connectLink", json_null());
    const struct integration_kind *kind = integration_kind_of(connection);
    if (kind && kind->present)
        kind->present(call, connection);
}

const struct api_view api_connection_view = {
    .noun = "connection",
    .select = sql_connection_view,
    .lock = sql_lock_connection,
    .taken = "the tenant is already connected to that site or workspace",
    .present = add_addresses,
};

/* A copy of one of the connection's objects, or an empty one for a connection yet to be made. */
static json_t *copy_stored(struct api_call *call, const char *name)
{
    json_t *stored = json_object_get(call->object, name);
    return json_keep(call->arena, stored ? json_copy(stored) : json_object());
}

/* Binds :config and :site. What is given is laid over what is stored, and null removes a key. */
static json_t *bind_config(struct api_call *call, const struct integration_kind *kind)
{
    const char *name;
    json_t *value, *config = copy_stored(call, "config");
    json_object_foreach (json_object_get(call->input, "config"), name, value)
        if (json_is_null(value))
            json_object_del(config, name);
        else
            json_object_set(config, name, value);

    config = api_check(call, "config", kind->config, config);
    if (!config)
        return NULL;
    api_bind_json(call, "config", config);
    api_bind(call, "site", kind->site(call->arena, config, api_argument(call, "baseUrl")));
    return config;
}

/* Lays the secrets that are given over `sealed` likewise, and binds that as :sealed. */
static bool bind_secrets(struct api_call *call, const struct integration_kind *kind, json_t *sealed)
{
    json_t *given =
        api_check(call, "secrets", kind->secrets, json_object_get(call->input, "secrets"));
    if (!given)
        return false;
    const char *name;
    json_t *value, *names = json_keep(call->arena, json_array());
    json_object_foreach (given, name, value) {
        bool is_mask = text_equal(json_string_value(value), MASK);
        if (is_mask && !json_object_get(sealed, name))
            return api_invalid(call, "secrets.%s must be the secret itself, not its mask", name);
        if (is_mask)
            continue;
        if (json_is_null(value))
            json_object_del(sealed, name);
        else
            json_object_set_new(sealed, name,
                                json_string(secret_seal(call->arena, json_string_value(value))));
        json_array_append_new(names, json_string(name));
    }
    if (json_array_size(names) > 0)
        json_object_set(call->notes, "secretsChanged", names);
    api_bind_json(call, "sealed", sealed);
    return true;
}

static bool bind_settings(struct api_call *call, const struct integration_kind *kind,
                          json_t *sealed)
{
    json_t *config = bind_config(call, kind);
    if (!config || !bind_secrets(call, kind, sealed))
        return false;
    const char *secret = secret_open(call->arena, json_get_text(sealed, WEBHOOK_SECRET));
    return !kind->check || kind->check(call, config, secret);
}

/* Its form is that of Standard Webhooks, which every other scheme takes as plain text. */
static void add_webhook_secret(struct api_call *call, json_t *sealed)
{
    json_t *secrets = json_object_get(call->input, "secrets");
    const json_t *given = json_object_get(secrets, WEBHOOK_SECRET);
    if (given && !json_is_null(given)) {
        json_object_set_new(call->extra, WEBHOOK_SECRET, json_null());
        return;
    }
    const char *secret = signing_standard_secret(call->arena);
    json_object_del(secrets, WEBHOOK_SECRET);
    json_object_set_new(sealed, WEBHOOK_SECRET, json_string(secret_seal(call->arena, secret)));
    json_object_set_new(call->extra, WEBHOOK_SECRET, json_string(secret));
}

/* Puts a new token among `sealed`, and binds :token_hash. */
static void add_token(struct api_call *call, json_t *sealed)
{
    const char *token = crypto_random_hex(call->arena, 32);
    json_object_set_new(sealed, TOKEN_SECRET, json_string(secret_seal(call->arena, token)));
    api_bind_hash(call, "token_hash", token);
}

static bool prepare_connection(struct api_call *call, const struct integration_kind *kind)
{
    json_t *sealed = copy_stored(call, "_sealed");
    api_bind(call, "token_hash", NULL);
    if (kind->has_token)
        add_token(call, sealed);
    if (api_field_named(kind->secrets, WEBHOOK_SECRET))
        add_webhook_secret(call, sealed);
    return bind_settings(call, kind, sealed);
}

static bool create_connection(struct api_call *call)
{
    struct db_row definition = db_row(api_query(call, sql_read_definition, NULL), 0);
    const struct integration_kind *kind =
        db_text(definition, "nango_provider_key")
            ? &integration_nango
            : integration_kind_find(api_argument(call, "integration"));
    if (!kind || !db_boolean(definition, "is_active"))
        return api_invalid(call,
                           "integration must be an active slug from /api/integration-definitions");
    if (!prepare_connection(call, kind))
        return false;
    api_bind(call, "status", kind->authorize ? "PENDING_AUTHORIZATION" : "CONNECTED");
    const char *id = db_text(db_row(api_query(call, sql_create_connection, NULL), 0), "id");
    api_bind(call, "id", id);
    return id && (!kind->authorize || kind->authorize(call));
}

/* The row is locked, so the state that was found is still the connection's. */
static bool move(struct api_call *call, const char *to_name,
                 bool (*is_legal)(enum connection_state, enum connection_state))
{
    const char *from_name = json_get_text(call->object, "status");
    enum connection_state from, to;
    if (!connection_state_parse(from_name, &from) || !connection_state_parse(to_name, &to) ||
        !is_legal(from, to)) {
        log_warning("refused to move a connection", "connection", api_argument(call, "id"), "from",
                    from_name, "to", to_name);
        return api_refuse(call, 409, "ILLEGAL_TRANSITION",
                          "a connection's status cannot go from %s to %s", from_name, to_name);
    }
    api_send(call, sql_move_connection, DB_ARGUMENTS({"status", to_name}));

    json_t *path = json_pack("[s]", from_name);
    for (enum connection_state next; from != to; from = next) {
        next = connection_state_step(from, to);
        json_array_append_new(path, json_string(connection_state_names[next]));
        connection_move_report(call->caller.tenant, api_argument(call, "id"), from, next);
    }
    json_object_set_new(call->notes, "statusPath", path);
    const struct integration_kind *kind = integration_kind_of(call->object);
    if (to == CONNECTION_DISCONNECTED && kind && kind->revoke)
        kind->revoke(call);
    return true;
}

static bool check_changeable(struct api_call *call)
{
    if (text_equal(json_get_text(call->object, "status"), "DISCONNECTED"))
        return api_conflict(call, "the connection is DISCONNECTED; create a new one");
    return integration_kind_of(call->object) ||
           api_conflict(call, "this version does not know the connection's integration");
}

static bool change_settings(struct api_call *call)
{
    if (!check_changeable(call))
        return false;
    if (!json_object_get(call->input, "baseUrl"))
        api_bind(call, "baseUrl", json_get_text(call->object, "baseUrl"));
    if (!bind_settings(call, integration_kind_of(call->object), copy_stored(call, "_sealed")))
        return false;
    api_send(call, sql_change_connection, NULL);
    return true;
}

static bool change_connection(struct api_call *call)
{
    const char *status = api_argument(call, "status");
    bool only_moves = status && json_object_size(call->input) == 1;
    return (only_moves || change_settings(call)) &&
           (!status || move(call, status, connection_state_can_move));
}

static bool disconnect(struct api_call *call)
{
    return move(call, "DISCONNECTED", connection_state_can_reach);
}

static bool prepare_new_token(struct api_call *call)
{
    if (!check_changeable(call))
        return false;
    if (!integration_kind_of(call->object)->has_token)
        return api_conflict(call, "this integration's webhooks have no token");
    json_t *sealed = copy_stored(call, "_sealed");
    add_token(call, sealed);
    api_bind_json(call, "sealed", sealed);
    return true;
}

static const struct api_field new_connection[] = {
    {"integration", .required = true},
    {"baseUrl", .nullable = true, .most = 2000, .format = &api_web_url},
    {"config", API_OBJECT, .fallback = "{}"},
    {"secrets", API_OBJECT, .fallback = "{}"},
    {"webhookEnabled", API_BOOLEAN, .fallback = "false"},
    {"pollingEnabled", API_BOOLEAN, .fallback = "false"},
    {0},
};

static const struct api_field changes[] = {
    {"status", .choices = connection_state_names},
    {"baseUrl", .nullable = true, .most = 2000, .format = &api_web_url},
    {"config", API_OBJECT},
    {"secrets", API_OBJECT},
    {"webhookEnabled", API_BOOLEAN},
    {"pollingEnabled", API_BOOLEAN},
    {0},
};

static const struct api_field filters[] = {
    {"integration"},
    {"status", .choices = connection_state_names},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/integrations", "Connect to an integration", .access = API_ADMIN,
     .bars_agents = true, .fields = new_connection, .view = &api_connection_view,
     .handler = create_connection, .audit = "connection.created", .fills_outbox = true,
     .changes_connection = true},
    {"GET", "/api/integrations", "List the connections", .access = API_ADMIN, .bars_agents = true,
     .fields = filters, .view = &api_connection_view},
    {"GET", "/api/integrations/{id}", "Read a connection", .access = API_ADMIN, .bars_agents = true,
     .view = &api_connection_view},
    {"PATCH", "/api/integrations/{id}", "Change a connection, or move it to a next state",
     .access = API_ADMIN, .bars_agents = true, .fields = changes, .view = &api_connection_view,
     .handler = change_connection, .audit = "connection.changed", .fills_outbox = true,
     .changes_connection = true},
    {"DELETE", "/api/integrations/{id}", "Disconnect", .access = API_ADMIN, .bars_agents = true,
     .view = &api_connection_view, .handler = disconnect, .audit = "connection.disconnected",
     .fills_outbox = true, .changes_connection = true},
    {"POST", "/api/integrations/{id}/rotate-token", "Replace the token in the webhook's path",
     .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view,
     .handler = prepare_new_token, .sql = sql_replace_token, .audit = "connection.token_rotated",
     .changes_connection = true},
    {0},
};

const struct api_resource api_integrations = {"Connections", routes};
