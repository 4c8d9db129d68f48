/* Dead jobs: a tenant's own for its admins, and everyone's for the operator. */
#include "common/jobs/dlq.h"
#include "ingress/api/resources/resources.h"

static const struct api_field filters[] = {
    {"queue"}, {"type"}, {"tenant"}, {"error", .may_be_blank = true, .most = 8192}, {0},
};

static const struct api_field query[] = {
    {"queue"},  {"type"},
    {"tenant"}, {"limit", API_INTEGER, .least = 1, .most = 1000, .fallback = "50"},
    {"cursor"}, {"error", .may_be_blank = true, .most = 8192},
    {0},
};

static const struct api_field selection[] = {
    {"ids", API_LIST, .least = 1, .most = 1000, .item = API_ITEM(.type = API_ID)},
    {"filter", API_OBJECT, .fields = filters},
    {0},
};

/*
 * Redis has no row security, so this is what keeps a tenant to its own jobs. The work takes many
 * transactions of its own, and the call must not sit on a connection meanwhile.
 */
static bool begin(struct api_call *call, const json_t *filter, struct dlq_action *action)
{
    const char *own = call->caller.tenant, *asked = json_get_text(filter, "tenant");
    const char *id = api_argument(call, "id");
    if (own && asked && !text_equal(own, asked))
        return api_not_found(call, "tenant");
    *action = (struct dlq_action){
        .pool = call->stores.pool,
        .redis = call->stores.redis,
        .filter = {.queue = json_get_text(filter, "queue"),
                   .tenant = own ? own : asked,
                   .type = json_get_text(filter, "type"),
                   .error = json_get_text(filter, "error"),
                   .ids = id ? json_keep(call->arena, json_pack("[s]", id))
                             : json_object_get(call->input, "ids")},
    };
    api_bind(call, "slug", action->filter.tenant); /* whose audit log it goes in */
    return api_end_transaction(call);
}

static bool failed(struct api_call *call, const struct error *error)
{
    return error->kind == ERROR_INVALID ? api_invalid(call, "%s", error->message)
                                        : api_store_failed(call, error);
}

static bool list(struct api_call *call)
{
    struct dlq_action action;
    struct error error;
    const char *cursor = api_argument(call, "cursor");
    if (!begin(call, call->input, &action))
        return false;
    json_t *jobs = dlq_list(action.redis, call->arena, &action.filter,
                            (size_t)json_get_integer(call->input, "limit"), &cursor, &error);
    if (!jobs)
        return failed(call, &error);
    http_set_json(call->request, 200, json_pack("{sO, ss?}", "data", jobs, "nextCursor", cursor));
    return true;
}

static bool list_groups(struct api_call *call)
{
    struct dlq_action action;
    struct error error;
    if (!begin(call, call->input, &action))
        return false;
    call->data = dlq_groups(action.redis, call->arena, &action.filter, &error);
    return call->data || failed(call, &error);
}

/* Finds the job that the path names, which is also the answer. */
static bool find(struct api_call *call, struct dlq_action *action)
{
    struct error error;
    if (!begin(call, NULL, action))
        return false;
    if (!dlq_show(action->redis, call->arena, &action->filter, &call->data, &error))
        return failed(call, &error);
    api_bind(call, "slug", json_get_text(call->data, "tenant"));
    json_object_set(call->notes, "ids", action->filter.ids);
    return call->data || api_not_found(call, "dead job");
}

static bool read_one(struct api_call *call)
{
    return find(call, &(struct dlq_action){0});
}

static bool was_replayed(struct api_call *call, const struct dlq_action *action)
{
    return action->done > 0 ||
           api_refuse(call, 409, "NOT_REPLAYABLE", "the job cannot be replayed: %s",
                      action->why_skipped ? action->why_skipped : "it is no longer dead");
}

static bool answer(struct api_call *call, json_t *counts)
{
    call->data = json_keep(call->arena, counts);
    json_object_update(call->notes, call->input);
    json_object_update(call->notes, counts);
    return true;
}

static bool replay(struct api_call *call, struct dlq_action *action)
{
    struct error error;
    if (!dlq_replay(action, call->arena, &error))
        return failed(call, &error);
    size_t named = json_array_size(action->filter.ids);
    size_t skipped = named ? named - MIN(named, action->done) : action->skipped;
    return answer(call, json_pack("{sI, sI}", "replayedCount", (json_int_t)action->done,
                                  "skippedCount", (json_int_t)skipped));
}

static bool purge(struct api_call *call, struct dlq_action *action)
{
    struct error error;
    if (!dlq_purge(action, call->arena, &error))
        return failed(call, &error);
    return answer(call, json_pack("{sI}", "purgedCount", (json_int_t)action->done));
}

static bool replay_one(struct api_call *call)
{
    struct dlq_action action;
    return find(call, &action) && replay(call, &action) && was_replayed(call, &action);
}

static bool purge_one(struct api_call *call)
{
    struct dlq_action action;
    return find(call, &action) && purge(call, &action);
}

static bool select_many(struct api_call *call, struct dlq_action *action)
{
    json_t *filter = json_object_get(call->input, "filter");
    if (json_is_object(filter) == json_is_array(json_object_get(call->input, "ids")))
        return api_invalid(call, "either ids or filter is required, and not both");
    return begin(call, filter, action);
}

static bool replay_many(struct api_call *call)
{
    struct dlq_action action;
    return select_many(call, &action) && replay(call, &action);
}

static bool purge_many(struct api_call *call)
{
    struct dlq_action action;
    return select_many(call, &action) && purge(call, &action);
}

/* Row security has let the caller see this job. */
static bool replay_job(struct api_call *call)
{
    struct dlq_action action;
    struct error error;
    if (!begin(call, NULL, &action))
        return false;
    if (!dlq_replay_job(&action, call->arena, api_argument(call, "id"), &error))
        return failed(call, &error);
    return was_replayed(call, &action);
}

static const struct api_route routes[] = {
    {"GET", "/api/dlq", "List the tenant's dead jobs", .access = API_ADMIN, .fields = query,
     .handler = list},
    {"GET", "/api/dlq/groups", "Count the tenant's dead jobs by their errors", .access = API_ADMIN,
     .fields = filters, .handler = list_groups},
    {"GET", "/api/dlq/{id}", "Read a dead job, with its args and body", .access = API_ADMIN,
     .handler = read_one},
    {"POST", "/api/dlq/{id}/replay", "Replay a dead job", .access = API_ADMIN,
     .handler = replay_one, .audit = "dlq.replayed"},
    {"DELETE", "/api/dlq/{id}", "Purge a dead job", .access = API_ADMIN, .handler = purge_one,
     .audit = "dlq.purged"},
    {"POST", "/api/dlq/replay", "Replay dead jobs, chosen by their ids or by a filter",
     .access = API_ADMIN, .fields = selection, .handler = replay_many, .audit = "dlq.replayed"},
    {"POST", "/api/dlq/purge", "Purge dead jobs, chosen by their ids or by a filter",
     .access = API_ADMIN, .fields = selection, .handler = purge_many, .audit = "dlq.purged"},
    {"POST", "/api/jobs/{id}/replay", "Replay a dead job, even one that was purged",
     .access = API_ADMIN, .view = &api_job_view, .handler = replay_job, .audit = "job.replayed"},

    {"GET", "/api/fleet/dlq", "List every dead job", .access = API_OPERATOR, .fields = query,
     .handler = list},
    {"GET", "/api/fleet/dlq/groups", "Count every dead job by its error", .access = API_OPERATOR,
     .fields = filters, .handler = list_groups},
    {"GET", "/api/fleet/dlq/{id}", "Read any dead job", .access = API_OPERATOR,
     .handler = read_one},
    {"POST", "/api/fleet/dlq/{id}/replay", "Replay any dead job", .access = API_OPERATOR,
     .handler = replay_one, .audit = "dlq.replayed"},
    {"DELETE", "/api/fleet/dlq/{id}", "Purge any dead job", .access = API_OPERATOR,
     .handler = purge_one, .audit = "dlq.purged"},
    {"POST", "/api/fleet/dlq/replay", "Replay dead jobs of any tenant", .access = API_OPERATOR,
     .fields = selection, .handler = replay_many, .audit = "dlq.replayed"},
    {"POST", "/api/fleet/dlq/purge", "Purge dead jobs of any tenant", .access = API_OPERATOR,
     .fields = selection, .handler = purge_many, .audit = "dlq.purged"},
    {0},
};

const struct api_resource api_dlq = {"Dead jobs", routes};
