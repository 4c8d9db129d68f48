/* Having a worker call a connection's service. The kind's row names the type of each job. */
#include "ingress/api/await.h"
#include "ingress/api/integrations/kinds.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/syncs.sql.h"

#include "common/rules/connection_state.h"
#include "ingress/api/orders.h"

static const struct integration_kind *kind_of(const struct api_call *call)
{
    static const struct integration_kind unknown = {0};
    const struct integration_kind *kind = integration_kind_of(call->object);
    return kind ? kind : &unknown;
}

static bool check_supported(struct api_call *call, const char *job_type, const char *what)
{
    if (!job_type)
        return api_refuse(call, 400, "NOT_SUPPORTED", "a %s connection has nothing to %s",
                          json_get_text(call->object, "integration"), what);
    return !text_equal(json_get_text(call->object, "status"), "DISCONNECTED") ||
           api_conflict(call, "the connection is DISCONNECTED; create a new one");
}

static bool check_can_sync(struct api_call *call)
{
    const char *secret = kind_of(call)->sync_secret;
    if (secret && !json_object_get(json_object_get(call->object, "secrets"), secret))
        return api_invalid(call, "secrets.%s must be set on the connection first", secret);
    const char *status = json_get_text(call->object, "status");
    enum connection_state state;
    return (connection_state_parse(status, &state) && connection_state_is_live(state)) ||
           api_conflict(call, "the connection is %s", status);
}

static bool is_enabled(struct api_call *call, const char *module)
{
    return api_query(call, sql_find_enabled_module, DB_ARGUMENTS({"module", module}))->row_count;
}

static bool check_module(struct api_call *call, const char *module)
{
    return !module || is_enabled(call, module) ||
           api_refuse(call, 403, "MODULE_DISABLED", "the module %s is not enabled", module);
}

/* Takes over `args`. */
static struct job_order *new_order(struct api_call *call, const char *type, json_t *args)
{
    json_object_set(args, "connectionId", json_object_get(call->object, "id"));
    return api_new_sync_order(call, type, args);
}

/* They wait here in order, rather than each asking again and again for the connection's claim. */
static void put_in_line(struct api_call *call, struct job_order *order)
{
    order->job.lane = arena_format(call->arena, "connection:%s", api_argument(call, "id"));
    order->job.ordered = true;
}

static bool test(struct api_call *call)
{
    const char *type = kind_of(call)->test_job;
    if (!check_supported(call, type, "test"))
        return false;
    api_await_job(call, new_order(call, type, json_pack("{sb}", "awaited", true)));
    return true;
}

static bool sync_now(struct api_call *call)
{
    const struct integration_kind *kind = kind_of(call);
    if (!check_supported(call, kind->sync_job, "sync"))
        return false;
    if (kind->sync_needs_polling && !json_is_true(json_object_get(call->object, "pollingEnabled")))
        return api_refuse(call, 400, "POLLING_DISABLED",
                          "pollingEnabled must be true for this connection to sync");
    if (!check_can_sync(call) || !check_module(call, kind->sync_module))
        return false;
    struct job_order *order = new_order(call, kind->sync_job, json_pack("{sb}", "awaited", true));
    put_in_line(call, order);
    api_await_job(call, order);
    return true;
}

/* Nobody waits for a backfill, so one that could only be skipped is not accepted. */
static bool check_switched_on(struct api_call *call)
{
    const char *module = kind_of(call)->backfill_module;
    if (!json_is_true(json_object_get(call->object, "webhookEnabled")))
        return api_conflict(call, "webhookEnabled must be true for this connection to backfill");
    return is_enabled(call, module) || api_conflict(call, "the module %s is switched off", module);
}

static bool backfill(struct api_call *call)
{
    const char *type = kind_of(call)->backfill_job;
    if (!check_supported(call, type, "backfill") || !api_check_window(call) ||
        !check_can_sync(call) || !check_switched_on(call))
        return false;
    struct job_order *order = new_order(call, type, json_copy(call->input));
    put_in_line(call, order);
    jobs_create(call->transaction, order, 1);
    json_object_set_new(call->extra, "jobId", json_string(uuid_text(order->job.id).text));
    json_object_update(call->notes, call->input);
    json_object_update(call->notes, call->extra);
    return true;
}

static bool check_polls(struct api_call *call)
{
    return check_supported(call, kind_of(call)->sync_job, "poll");
}

static const struct api_field polling[] = {{"enabled", API_BOOLEAN, .required = true}, {0}};

static const struct api_field window[] = {
    {"from", API_TIME, .required = true},
    {"to", API_TIME, .required = true, .ends_day = true},
    {0},
};

#define ON_A_CONNECTION .access = API_ADMIN, .bars_agents = true, .view = &api_connection_view

static const struct api_route routes[] = {
    {"POST", "/api/integrations/{id}/test", "Try a connection's credentials", ON_A_CONNECTION,
     .handler = test, .audit = "connection.tested", .fills_outbox = true},
    {"POST", "/api/integrations/{id}/sync-now", "Sync a connection, and wait for the result",
     ON_A_CONNECTION, .handler = sync_now, .audit = "connection.sync_requested",
     .fills_outbox = true},
    {"POST", "/api/integrations/{id}/backfill", "Fetch what was modified in a window of time",
     ON_A_CONNECTION, .fields = window, .handler = backfill, .status = 202,
     .audit = "connection.backfill_requested", .fills_outbox = true},
    {"PATCH", "/api/integrations/{id}/polling", "Switch a connection's polling", ON_A_CONNECTION,
     .fields = polling, .handler = check_polls, .sql = sql_switch_polling,
     .audit = "connection.polling_changed"},
    {0},
};

const struct api_resource api_syncs = {"Syncs", routes};
