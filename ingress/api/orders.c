#include "ingress/api/orders.h"

#include "common/queue/admin.h"

static bool check_queue(struct api_call *call, const char *path, const char *name)
{
    struct error error;
    if (!name || call->caller.holds_operator_key ||
        queue_check_exists((struct queue){call->stores.redis, name}, &error))
        return true;
    return error.kind == ERROR_INVALID
               ? api_invalid(call, "%squeue names no queue, and only the operator may add one",
                             path)
               : api_store_failed(call, &error);
}

bool api_read_order(struct api_call *call, const char *path, json_t *fields,
                    struct job_order *order)
{
    struct error error;
    if (!jobs_read_order(call->arena, fields, order, &error) ||
        !jobs_check(call->transaction, call->caller.tenant, order->job.type, order->job.args,
                    &error))
        return api_invalid(call, "%s%s", path, error.message);
    order->job.tenant = call->caller.tenant;
    order->job.traceparent = api_traceparent(call);
    return check_queue(call, path, order->queue);
}

bool api_check_repeated_order(struct api_call *call, const char *path, json_t *fields,
                              const char *owner)
{
    struct job_order order;
    if (!api_read_order(call, path, fields, &order))
        return false;
    return (!order.unique_key && !order.job.due_us) ||
           api_invalid(call, "%s%s is not for %s", path, order.unique_key ? "uniqueKey" : "runAt",
                       owner);
}

struct job_order *api_new_sync_order(struct api_call *call, const char *type, json_t *args)
{
    struct job_order *order = ARENA_NEW(call->arena, struct job_order);
    *order = (struct job_order){.job = {.type = type,
                                        .tenant = call->caller.tenant,
                                        .traceparent = api_traceparent(call),
                                        .args = json_keep(call->arena, args)},
                                .queue = QUEUE_SYNC};
    return order;
}
