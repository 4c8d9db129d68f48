/* The event loop, and where each request goes from it. */
#include "ingress/ingress.h"

#include "common/base/version.h"
#include "common/preflight.h"
#include "common/settings.h"
#include "ingress/api/dispatcher.h"
#include "ingress/console/console.h"
#include "ingress/hooks/webhook.h"
#include "ingress/http/server.h"
#include "ingress/monitor/history.h"

struct ingress {
    struct http_server *server;
    struct webhooks webhooks;
    struct api_dispatcher *api;
};

/* Ready means that a known connection's webhook would be accepted, for which one store will do. */
static struct http_response readiness(const struct webhooks *webhooks, struct arena *arena)
{
    bool postgres =
        directory_is_current(webhooks->directory) && !store_outbox_refuses(webhooks->store);
    bool redis = store_reaches_redis(webhooks->store);
    bool ready = directory_is_loaded(webhooks->directory) && (postgres || redis);
    const char *status = postgres && redis ? "ok" : "degraded";
    const char *body = arena_format(
        arena, "{\"data\":{\"status\":\"%s\",\"postgres\":%s,\"redis\":%s}}",
        ready ? status : "unavailable", postgres ? "true" : "false", redis ? "true" : "false");
    return (struct http_response){.status = ready ? 200 : 503, .body = bytes_of(body)};
}

static void route(struct http_request *request, void *context)
{
    struct ingress *ingress = context;
    if (text_equal(request->path, "/healthz")) {
        request->response = HTTP_ALIVE;
        http_respond(request);
    } else if (text_equal(request->path, "/readyz")) {
        request->response = readiness(&ingress->webhooks, &request->arena);
        http_respond(request);
    } else if (console_serve(request)) {
        http_respond(request);
    } else if (!webhook_take(&ingress->webhooks, request)) {
        api_dispatcher_serve(ingress->api, request);
    }
}

static void run_loop(struct ingress *ingress, struct event_base *base)
{
    ingress->webhooks.directory = directory_start(base);
    ingress->webhooks.store = store_start(base);
    ingress->api = api_dispatcher_open(base, ingress->webhooks.directory);
    struct history *history = history_start();
    log_info("started", "host", settings.listen.host, "port", LOG_NUMBER(settings.listen.port),
             "version", hookfleet_version);

    http_server_run(ingress->server);

    history_stop(history);
    api_dispatcher_close(ingress->api);
    directory_stop(ingress->webhooks.directory);
    store_stop(ingress->webhooks.store);
    http_server_free(ingress->server);
    log_info("stopped");
}

bool ingress_run(struct error *error)
{
    if (!preflight_check(error))
        return false;
    struct event_base *base = must(event_base_new());
    struct ingress ingress = {0};
    ingress.server = http_server_start(base, &settings.listen, route, &ingress, error);
    if (ingress.server)
        run_loop(&ingress, base);
    else
        error_set(error, error->kind, "HOOKFLEET_LISTEN: %s", error->message);
    event_base_free(base);
    return ingress.server != NULL;
}
