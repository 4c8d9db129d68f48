/* A call's way through the stages that route.h lists. */
#include "ingress/api/api.h"

#include "common/base/utf8.h"
#include "common/net/percent.h"
#include "common/queue/outbox.h"
#include "ingress/api/audit.h"
#include "ingress/api/caller.h"
#include "ingress/api/idempotency.h"
#include "ingress/api/view.h"
#include "ingress/api/wire.h"

#define LARGEST_BODY (1 * MIB)
#define LONGEST_PATH_PART 1024

static const char *object_key(const struct api_call *call)
{
    return api_argument(call, api_view_key(call->route->view));
}

/* What no object could be called is not there, rather than bad input. */
static bool bind_path(struct api_call *call)
{
    const struct api_route *route = call->route;
    for (struct api_path_part *part = api_route_parts(call->arena, route, call->request->path);
         part; part = part->next) {
        const char *text = percent_decode(call->arena, part->given);
        struct uuid id;
        if (!text || strlen(text) > LONGEST_PATH_PART || !utf8_is_clean(bytes_of(text)) ||
            (part->is_id && !uuid_parse(text, &id)))
            return api_not_found(call, route->view ? route->view->noun : "object");
        api_bind(call, part->name,
                 part->is_id ? arena_text(call->arena, uuid_text(id).text) : text);
    }
    return true;
}

static bool find_object(struct api_call *call)
{
    const struct api_route *route = call->route;
    const struct api_view *view = route->view;
    if (!view)
        return true;

    const struct db_result *parent = NULL;
    if (view->parent)
        parent = api_view_send_find(call, view->parent, api_argument(call, view->parent_key));
    bool names_object = api_route_names_object(route);
    if (names_object && view->lock && !api_route_reads(route))
        api_send(call, view->lock, NULL);
    if (names_object)
        call->object = api_view_find(call, view, object_key(call));

    if (parent && (!db_wait(call->transaction) || parent->row_count == 0))
        return api_not_found(call, view->parent->noun);
    return !names_object || call->object || route->upserts || api_not_found(call, view->noun);
}

static bool read_input(struct api_call *call)
{
    struct error error;
    json_t *given = api_parse_query(call->arena, call->request->query, &error);
    if (given && !api_route_reads(call->route)) {
        if (json_object_size(given) > 0)
            return api_invalid(call, "%.100s is in the query, which this route does not read",
                               json_object_iter_key(json_object_iter(given)));
        given = api_parse_body(call->arena, call->request->body, &error);
    }
    if (!given)
        return api_invalid(call, "%s", error.message);

    const struct api_field *fields = api_route_fields(call->arena, call->route);
    call->input = api_check(call, "", fields, given);
    api_bind_fields(call, fields, call->input);
    return call->input != NULL;
}

static bool act(struct api_call *call)
{
    const struct api_route *route = call->route;
    if (route->handler && !route->handler(call))
        return false;
    if (!route->sql)
        return true;

    const struct db_result *written = api_query(call, route->sql, NULL);
    if (written->row_count == 0)
        return route->refusal ? api_conflict(call, "%s", route->refusal)
                              : api_not_found(call, route->view->noun);
    const char *key = api_view_key(route->view);
    if (api_route_creates(route))
        api_bind(call, key, db_text(db_row(written, 0), key));
    return true;
}

static bool is_answered_by_job(const struct api_call *call)
{
    return !uuid_is_nil(call->awaited) && !call->awaits_addition;
}

/* Audits a write, and returns the body to send. */
static json_t *conclude(struct api_call *call)
{
    const struct api_route *route = call->route;
    if (api_route_lists(route))
        return api_view_list(call, route->view, route->fields);

    json_t *after = NULL;
    if (!api_route_reads(route)) {
        after = route->view ? api_view_find(call, route->view, object_key(call)) : NULL;
        api_audit(call, after);
    }
    if (is_answered_by_job(call))
        return json_keep(call->arena,
                         json_pack("{s{ss ss}}", "data", "id", uuid_text(call->awaited).text,
                                   "jobId", uuid_text(call->awaited).text));
    /* What has been removed is shown as it last was. */
    json_t *object = after ? after : call->object;
    if (object) {
        api_view_present(call, route->view, object);
        json_object_update(object, call->extra);
    }
    return json_keep(call->arena, json_pack("{sO?}", "data", object ? object : call->data));
}

static bool run_stages(struct api_call *call)
{
    struct http_response *response = &call->request->response;
    if (!api_admit_caller(call) || !bind_path(call) || !api_idempotency_claim(call) ||
        !find_object(call) || !read_input(call) || !act(call))
        return false;
    if (response->status == 0) /* or else the handler has answered in a form of its own */
        *response = (struct http_response){
            .status = is_answered_by_job(call) ? 202 : api_route_status(call->route),
            .body = bytes_of(json_text(call->arena, conclude(call)))};
    api_idempotency_remember(call);
    return true;
}

/* A read that failed finds nothing, so a failure of Postgres overrules any refusal. */
static bool finish(struct api_call *call, bool succeeded)
{
    if (!call->transaction)
        return succeeded;
    struct error error;
    if (succeeded)
        return db_commit(call->transaction, &error) || api_store_failed(call, &error);
    db_rollback(call->transaction);
    if (db_failed(call->transaction))
        api_store_failed(call, &call->transaction->error);
    return false;
}

static const struct api_route *find_route(struct http_request *request)
{
    const char *allow;
    const struct api_route *route =
        api_route_find(&request->arena, request->method, request->path, &allow);
    if (route && request->body.size <= LARGEST_BODY)
        return route;

    if (route) {
        http_set_error(request, 413, "TOO_LARGE", "the body of an API call may be at most 1 MiB");
    } else if (allow) {
        http_set_error(request, 405, "METHOD_NOT_ALLOWED",
                       arena_format(&request->arena, "this path takes %s", allow));
        request->response.allow = allow;
    } else {
        http_set_error(request, 404, "NOT_FOUND",
                       "there is no such route; /api/openapi.json lists them");
    }
    return NULL;
}

struct api_sequel api_serve(struct api_stores stores, struct http_request *request)
{
    const struct api_route *route = find_route(request);
    if (!route)
        return (struct api_sequel){0};

    struct arena *arena = &request->arena;
    struct api_call call = {.arena = arena,
                            .request = request,
                            .stores = stores,
                            .route = route,
                            .extra = json_keep(arena, json_object()),
                            .notes = json_keep(arena, json_object()),
                            .listing.conditions = buffer_new(arena),
                            .arguments = buffer_new(arena)};
    request->response = (struct http_response){0};
    if (!finish(&call, run_stages(&call)))
        return (struct api_sequel){0};

    /* Should this fail, a worker's sweep finds the rows. */
    if (route->fills_outbox || call.has_published)
        outbox_relay(stores.pool, stores.redis, call.caller.tenant, &(struct error){0});
    return (struct api_sequel){route->changes_connection, call.awaited};
}
