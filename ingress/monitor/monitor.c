#include "ingress/monitor/monitor.h"

#include "common/base/shutdown.h"
#include "common/settings.h"
#include "ingress/crew.h"
#include "ingress/http/server.h"
#include "ingress/monitor/prometheus.h"

#define MOST_WAITING_SCRAPES 8

static struct {
    struct event_base *base;
    struct http_server *server;
    struct crew *crew;
    pthread_t thread;
} monitor;

struct scrape {
    struct chore chore;
    struct http_request *request;
};

static void gather(struct chore *chore, struct db_pool *pool, struct redis *redis)
{
    prometheus_serve((struct api_stores){pool, redis}, ((struct scrape *)chore)->request);
}

static void answer(struct chore *chore)
{
    http_respond(((struct scrape *)chore)->request);
}

static void route(struct http_request *request, void *unused)
{
    (void)unused;
    if (text_equal(request->path, "/healthz")) {
        request->response = HTTP_ALIVE;
    } else if (!text_equal(request->path, "/metrics")) {
        http_set_error(request, 404, "NOT_FOUND", "this address serves /metrics and /healthz");
    } else if (crew_load(monitor.crew) >= MOST_WAITING_SCRAPES) {
        http_set_error(request, 503, "UNAVAILABLE", "too many scrapes are waiting");
    } else {
        struct scrape *scrape = ARENA_NEW(&request->arena, struct scrape);
        *scrape = (struct scrape){.chore.resume = answer, .request = request};
        crew_give(monitor.crew, &scrape->chore);
        return;
    }
    http_respond(request);
}

static void *serve(void *unused)
{
    static const struct crew_plan plan = {"scrape", .thread_count = 1, .chores_at_once = 1,
                                          .work = gather};
    monitor.crew = crew_start(monitor.base, &plan);
    http_server_run(monitor.server);
    crew_stop(monitor.crew);
    return unused;
}

bool monitor_start(struct error *error)
{
    if (!settings.metrics_listen.port)
        return true;
    monitor.base = must(event_base_new());
    monitor.server = http_server_start(monitor.base, &settings.metrics_listen, route, NULL, error);
    if (!monitor.server)
        return fail(error, error->kind, "HOOKFLEET_METRICS_LISTEN: %s", error->message);
    monitor.thread = thread_start("monitor", serve, NULL);
    return true;
}

void monitor_stop(void)
{
    shutdown_request();
    if (monitor.server) {
        pthread_join(monitor.thread, NULL);
        http_server_free(monitor.server);
    }
    if (monitor.base)
        event_base_free(monitor.base);
}
