/* The queues and the workers that serve them. These routes need Redis alone. */
#include "common/queue/admin.h"
#include "common/queue/stats.h"
#include "ingress/api/resources/resources.h"
#include "ingress/monitor/history.h"

#define LANES_SHOWN 20

static bool list_queues(struct api_call *call)
{
    struct error error;
    call->data = queue_stats(call->stores.redis, call->arena, &error);
    return call->data || api_store_failed(call, &error);
}

static bool list_workers(struct api_call *call)
{
    struct error error;
    call->data = queue_list_workers(call->stores.redis, call->arena, &error);
    return call->data || api_store_failed(call, &error);
}

static bool list_lanes(struct api_call *call)
{
    struct error error;
    call->data = queue_busiest_lanes(call->stores.redis, call->arena, LANES_SHOWN, &error);
    return call->data || api_store_failed(call, &error);
}

static bool read_history(struct api_call *call)
{
    struct error error;
    int64_t seconds = 60 * json_get_integer(call->input, "minutes");
    call->data = history_read(call->stores.redis, call->arena, seconds, &error);
    return call->data || api_store_failed(call, &error);
}

/* Narrows the answer from a list to the one that the path names. */
static bool pick_named(struct api_call *call, const char *noun)
{
    size_t index;
    json_t *all = call->data;
    json_array_foreach (all, index, call->data)
        if (text_equal(json_get_text(call->data, "name"), api_argument(call, "name")))
            return true;
    return api_not_found(call, noun);
}

static bool read_queue(struct api_call *call)
{
    return list_queues(call) && pick_named(call, "queue");
}

static bool read_worker(struct api_call *call)
{
    return list_workers(call) && pick_named(call, "worker");
}

static bool change_queue(struct api_call *call, json_t *paused, json_t *priority)
{
    if (!read_queue(call))
        return false;
    struct queue queue = {call->stores.redis, api_argument(call, "name")};
    struct error error;
    if ((paused && !queue_set_paused(queue, json_is_true(paused), &error)) ||
        (priority && !queue_set_priority(queue, json_integer_value(priority), &error)))
        return api_store_failed(call, &error);
    json_object_update(call->notes, call->input);
    json_object_set_new(call->notes, "queue", json_string(queue.name));
    return read_queue(call);
}

static bool patch_queue(struct api_call *call)
{
    return change_queue(call, json_object_get(call->input, "paused"),
                        json_object_get(call->input, "priority"));
}

static bool pause_queue(struct api_call *call)
{
    return change_queue(call, json_true(), NULL);
}

static bool resume_queue(struct api_call *call)
{
    return change_queue(call, json_false(), NULL);
}

static const struct api_field changes[] = {
    {"paused", API_BOOLEAN},
    {"priority", API_INTEGER, .least = -QUEUE_HIGHEST_PRIORITY, .most = QUEUE_HIGHEST_PRIORITY},
    {0},
};

static const struct api_field span[] = {
    {"minutes", API_INTEGER, .least = 1, .most = HISTORY_KEPT_SECONDS / 60, .fallback = "15"},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/queues", "List every queue, with its depth and age", .access = API_OPERATOR,
     .handler = list_queues},
    {"GET", "/api/queues/{name}", "Read a queue", .access = API_OPERATOR, .handler = read_queue},
    {"PATCH", "/api/queues/{name}", "Change a queue's priority, or whether it is paused",
     .access = API_OPERATOR, .fields = changes, .handler = patch_queue, .audit = "queue.changed"},
    {"POST", "/api/queues/{name}/pause", "Let no more of a queue's jobs start",
     .access = API_OPERATOR, .handler = pause_queue, .audit = "queue.paused"},
    {"POST", "/api/queues/{name}/resume", "End a queue's pause", .access = API_OPERATOR,
     .handler = resume_queue, .audit = "queue.resumed"},
    {"GET", "/api/fleet/history", "Read the queues' recent throughput, latency and depth",
     .access = API_OPERATOR, .fields = span, .handler = read_history},
    {"GET", "/api/fleet/lanes", "List the lanes with the most jobs", .access = API_OPERATOR,
     .handler = list_lanes},
    {"GET", "/api/workers", "List the live workers, with the jobs that they hold",
     .access = API_OPERATOR, .handler = list_workers},
    {"GET", "/api/workers/{name}", "Read a live worker", .access = API_OPERATOR,
     .handler = read_worker},
    {0},
};

const struct api_resource api_queues = {"Queues", routes};
