/* The event loop, and where each request goes from it. */
#include "ingress/ingress.h"

#include "common/base/shutdown.h"
#include "common/base/version.h"
#include "common/settings.h"
#include "common/stores.h"
#include "ingress/api/api.h"
#include "ingress/hooks/webhook.h"
#include "ingress/http/server.h"

enum {
    API_THREADS = 4,
    MOST_WAITING_API_CALLS = 1000,
};

struct ingress {
    struct http_server *server;
    struct webhooks webhooks;
    struct crew *api;
};

struct api_errand {
    struct task task;
    struct http_request *request;
    struct directory *directory;
    bool changed_connection;
};

static void call_api(struct task *task, struct db_pool *pool, struct redis *redis)
{
    struct api_errand *errand = (struct api_errand *)task;
    errand->changed_connection = api_serve((struct api_stores){pool, redis}, errand->request);
}

/* A change must apply to every webhook that is sent after its response. */
static void answer_api(struct task *task)
{
    struct api_errand *errand = (struct api_errand *)task;
    if (errand->changed_connection) {
        errand->changed_connection = false;
        directory_refresh(errand->directory, task);
    } else {
        http_respond(errand->request);
    }
}

static void serve_api(struct ingress *ingress, struct http_request *request)
{
    if (crew_load(ingress->api) >= MOST_WAITING_API_CALLS) {
        http_set_error(request, 503, "UNAVAILABLE", "too many API calls are waiting");
        http_respond(request);
        return;
    }
    struct api_errand *errand = ARENA_NEW(&request->arena, struct api_errand);
    *errand = (struct api_errand){
        .task.resume = answer_api, .request = request, .directory = ingress->webhooks.directory};
    crew_give(ingress->api, &errand->task);
}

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
        request->response = (struct http_response){
            .status = 200, .body = bytes_of("{\"data\":{\"status\":\"ok\"}}")};
        http_respond(request);
    } else if (text_equal(request->path, "/readyz")) {
        request->response = readiness(&ingress->webhooks, &request->arena);
        http_respond(request);
    } else if (!webhook_take(&ingress->webhooks, request)) {
        serve_api(ingress, request);
    }
}

static void on_shutdown(int unused, short what, void *server)
{
    (void)unused, (void)what;
    http_server_drain(server);
}

static void run_loop(struct ingress *ingress, struct event_base *base)
{
    static const struct crew_plan api = {
        .name = "api", .thread_count = API_THREADS, .tasks_at_once = 1, .work = call_api};
    ingress->api = crew_start(base, &api);
    ingress->webhooks.directory = directory_start(base);
    ingress->webhooks.store = store_start(base);
    log_info("started", "host", settings.listen.host, "port", LOG_NUMBER(settings.listen.port),
             "version", hookfleet_version);

    event_base_once(base, shutdown_descriptor(), EV_READ, on_shutdown, ingress->server, NULL);
    event_base_dispatch(base);

    crew_stop(ingress->api);
    directory_stop(ingress->webhooks.directory);
    store_stop(ingress->webhooks.store);
    http_server_free(ingress->server);
    log_info("stopped");
}

bool ingress_run(struct error *error)
{
    if (!stores_check(error))
        return false;
    struct event_base *base = must(event_base_new());
    struct ingress ingress = {0};
    ingress.server = http_server_start(base, route, &ingress, error);
    if (ingress.server)
        run_loop(&ingress, base);
    event_base_free(base);
    return ingress.server != NULL;
}
