/* The queues' depths. These routes need Redis alone. */
#include "common/queue/stats.h"
#include "ingress/api/resources/resources.h"

static bool list_queues(struct api_call *call)
{
    struct error error;
    call->data = queue_stats(call->stores.redis, call->arena, &error);
    return call->data || api_store_failed(call, &error);
}

static bool read_queue(struct api_call *call)
{
    if (!list_queues(call))
        return false;
    size_t index;
    json_t *queues = call->data;
    json_array_foreach (queues, index, call->data)
        if (text_equal(json_get_text(call->data, "name"), api_argument(call, "name")))
            return true;
    return api_not_found(call, "queue");
}

static const struct api_route routes[] = {
    {"GET", "/api/queues", "List every queue, with its depth and age", .access = API_OPERATOR,
     .handler = list_queues},
    {"GET", "/api/queues/{name}", "Read a queue", .access = API_OPERATOR, .handler = read_queue},
    {0},
};

const struct api_resource api_queues = {"Queues", routes};
