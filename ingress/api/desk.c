#include "ingress/api/desk.h"

#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "common/settings.h"
#include "ingress/api/await.h"
#include "ingress/http/server.h"

enum {
    THREADS = 4,
    MOST_WAITING_CALLS = 1000,
    FIRST_PAUSE_MS = 5, /* between looks at an awaited job; it grows by half each time */
    LONGEST_PAUSE_MS = 250,
};

struct api_desk {
    struct event_base *base;
    struct crew *crew;
    struct directory *directory;
};

struct visit {
    struct chore chore;
    struct api_desk *desk;
    struct http_request *request;
    struct api_sequel sequel;
    int64_t deadline_ms;
    int pause_ms;
};

static void attend(struct chore *chore, struct db_pool *pool, struct redis *redis)
{
    struct visit *visit = (struct visit *)chore;
    if (uuid_is_nil(visit->sequel.awaited))
        visit->sequel = api_serve((struct api_stores){pool, redis}, visit->request);
    else if (api_answer_from_job(pool, visit->sequel.awaited, visit->request))
        visit->sequel.awaited = (struct uuid){0};
}

static void look_again(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct visit *visit = argument;
    crew_give(visit->desk->crew, &visit->chore);
}

static void follow_up(struct chore *chore)
{
    struct visit *visit = (struct visit *)chore;
    if (!uuid_is_nil(visit->sequel.awaited) && clock_monotonic_ms() < visit->deadline_ms &&
        !shutdown_requested()) {
        event_base_once(visit->desk->base, -1, EV_TIMEOUT, look_again, visit,
                        &(struct timeval){.tv_usec = visit->pause_ms * 1000L});
        visit->pause_ms = MIN(visit->pause_ms * 3 / 2, LONGEST_PAUSE_MS);
    } else if (visit->sequel.changed_connection) {
        /* A change must apply to every webhook that is sent after its response. */
        visit->sequel = (struct api_sequel){0};
        directory_refresh(visit->desk->directory, chore);
    } else {
        http_respond(visit->request);
    }
}

void api_desk_serve(struct api_desk *desk, struct http_request *request)
{
    if (crew_load(desk->crew) >= MOST_WAITING_CALLS) {
        http_set_error(request, 503, "UNAVAILABLE", "too many API calls are waiting");
        http_respond(request);
        return;
    }
    struct visit *visit = ARENA_NEW(&request->arena, struct visit);
    *visit = (struct visit){.chore.resume = follow_up,
                            .desk = desk,
                            .request = request,
                            .deadline_ms = clock_monotonic_ms() + settings.api_wait_ms,
                            .pause_ms = FIRST_PAUSE_MS};
    crew_give(desk->crew, &visit->chore);
}

struct api_desk *api_desk_open(struct event_base *base, struct directory *directory)
{
    static const struct crew_plan plan = {
        .name = "api", .thread_count = THREADS, .chores_at_once = 1, .work = attend};
    struct api_desk *desk = must_allocate(sizeof *desk);
    *desk = (struct api_desk){base, crew_start(base, &plan), directory};
    return desk;
}

void api_desk_close(struct api_desk *desk)
{
    crew_stop(desk->crew);
    free(desk);
}
