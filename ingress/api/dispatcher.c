#include "ingress/api/dispatcher.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/db/schema.h"
#include "common/settings.h"
#include "ingress/api/await.h"
#include "ingress/http/server.h"

enum {
    THREADS = 4,
    MOST_WAITING_CALLS = 1000,
    FIRST_PAUSE_MS = 5, /* between looks at an awaited job; it grows by half each time */
    LONGEST_PAUSE_MS = 250,
};

struct api_dispatcher {
    struct event_base *base;
    struct crew *crew;
    struct directory *directory;
};

struct pending_call {
    struct chore chore;
    struct api_dispatcher *dispatcher;
    struct http_request *request;
    struct api_sequel sequel;
    int64_t deadline_ms;
    int pause_ms;
};

static void serve_or_look(struct chore *chore, struct db_pool *pool, struct redis *redis)
{
    struct pending_call *pending = (struct pending_call *)chore;
    if (uuid_is_nil(pending->sequel.awaited))
        pending->sequel = api_serve((struct api_stores){pool, redis}, pending->request);
    else if (api_answer_from_job(pool, pending->sequel.awaited, pending->request))
        pending->sequel.awaited = (struct uuid){0};
}

static void look_again(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct pending_call *pending = argument;
    crew_give(pending->dispatcher->crew, &pending->chore);
}

static void follow_up(struct chore *chore)
{
    struct pending_call *pending = (struct pending_call *)chore;
    if (!uuid_is_nil(pending->sequel.awaited) && clock_monotonic_ms() < pending->deadline_ms &&
        !shutdown_requested()) {
        event_base_once(pending->dispatcher->base, -1, EV_TIMEOUT, look_again, pending,
                        &(struct timeval){.tv_usec = pending->pause_ms * 1000L});
        pending->pause_ms = MIN(pending->pause_ms * 3 / 2, LONGEST_PAUSE_MS);
    } else if (pending->sequel.changed_connection) {
        /* A change must apply to every webhook that is sent after its response. */
        pending->sequel = (struct api_sequel){0};
        directory_refresh(pending->dispatcher->directory, chore);
    } else {
        http_respond(pending->request);
    }
}

static const char *find_obstacle(const struct api_dispatcher *dispatcher)
{
    if (schema_is_unusable())
        return "this ingress cannot use the database's schema, and must be upgraded";
    if (crew_load(dispatcher->crew) >= MOST_WAITING_CALLS)
        return "too many API calls are waiting";
    return NULL;
}

void api_dispatcher_serve(struct api_dispatcher *dispatcher, struct http_request *request)
{
    const char *obstacle = find_obstacle(dispatcher);
    if (obstacle) {
        http_set_error(request, 503, "UNAVAILABLE", obstacle);
        http_respond(request);
        return;
    }
    struct pending_call *pending = ARENA_NEW(&request->arena, struct pending_call);
    *pending = (struct pending_call){.chore.resume = follow_up,
                                     .dispatcher = dispatcher,
                                     .request = request,
                                     .deadline_ms = clock_monotonic_ms() + settings.api_wait_ms,
                                     .pause_ms = FIRST_PAUSE_MS};
    crew_give(dispatcher->crew, &pending->chore);
}

struct api_dispatcher *api_dispatcher_open(struct event_base *base, struct directory *directory)
{
    static const struct crew_plan plan = {
        .name = "api", .thread_count = THREADS, .chores_at_once = 1, .work = serve_or_look};
    struct api_dispatcher *dispatcher = must_allocate(sizeof *dispatcher);
    *dispatcher = (struct api_dispatcher){base, crew_start(base, &plan), directory};
    return dispatcher;
}

void api_dispatcher_close(struct api_dispatcher *dispatcher)
{
    crew_stop(dispatcher->crew);
    free(dispatcher);
}
