/* Changes to record types: drafting one, previewing it, and having a worker execute it. */
#include "common/records/read.h"
#include "common/records/views.sql.h"
#include "ingress/api/await.h"
#include "ingress/api/orders.h"
#include "ingress/api/resources/changes.sql.h"
#include "ingress/api/resources/resources.h"

const struct api_view api_change_view = {
    .noun = "change",
    .select = sql_change_view,
    .lock = sql_lock_change,
};

static const struct api_view snapshot_view = {
    .noun = "snapshot",
    .select = sql_snapshot_view,
    .where = "\"changeId\" = :changeId",
    .parent = &api_change_view,
    .parent_key = "changeId",
};

bool api_open_change(struct api_call *call, const char *id, const char **status)
{
    const struct db_argument *arguments = DB_ARGUMENTS({"id", id});
    api_send(call, sql_lock_change, arguments);
    struct db_row change = db_row(api_query(call, sql_read_change_state, arguments), 0);
    *status = db_text(change, "status");
    if (!*status)
        return api_not_found(call, "change");
    if (text_equal(*status, "Merged"))
        return api_conflict(call, "the change is Merged, and can be altered no more");
    /* Or else an agent could slip an operation in behind the person who asked for the merge. */
    return !db_boolean(change, "is_executing") ||
           api_conflict(call, "the change is being executed");
}

static bool check_open(struct api_call *call)
{
    const char *status;
    return api_open_change(call, api_argument(call, "id"), &status);
}

static bool order_run(struct api_call *call, const char *job_type)
{
    if (text_equal(json_get_text(call->object, "status"), "Merged"))
        return api_refuse(call, 409, "ILLEGAL_TRANSITION", "the change is already Merged");
    struct job_order *order =
        api_new_sync_order(call, job_type, json_pack("{ss}", "changeId", api_argument(call, "id")));
    order->job.lane = "_changes";
    order->job.ordered = true;
    api_await_job(call, order);
    api_send(call, sql_note_change_job, DB_ARGUMENTS({"job_id", uuid_text(order->job.id).text}));
    return true;
}

static bool execute(struct api_call *call)
{
    return order_run(call, "change.execute");
}

static bool merge(struct api_call *call)
{
    return order_run(call, "change.merge");
}

static json_t *show_revision(struct api_call *call, const struct revision *revision)
{
    const struct db_result *counted =
        api_query(call, sql_count_moving_entities,
                  DB_ARGUMENTS({"type_id", uuid_text(revision->before->id).text},
                               {"moves", json_text(call->arena, revision->moves)}));
    return json_pack("{ss sO sO sO sI}", "recordTypeKey", revision->before->key, "before",
                     fields_schema(call->arena, revision->before->own), "after",
                     fields_schema(call->arena, revision->after->own), "attributeMoves",
                     revision->moves, "entitiesRewritten",
                     (json_int_t)db_integer(db_row(counted, 0), "count"));
}

static bool preview(struct api_call *call)
{
    struct uuid id;
    struct change change;
    if (!uuid_parse(api_argument(call, "id"), &id) || !change_load(call->transaction, id, &change))
        return api_not_found(call, "change");
    struct change_outcome outcome = change_plan(call->transaction, &change);
    json_t *types = json_array();
    for (const struct revision *revision = outcome.revisions; revision; revision = revision->next)
        json_array_append_new(types, show_revision(call, revision));
    const char *culprit =
        outcome.culprit ? arena_text(call->arena, uuid_text(outcome.culprit->id).text) : NULL;
    json_object_update_new(call->extra,
                           json_pack("{sb ss? ss? so}", "isValid", !outcome.failure, "error",
                                     outcome.failure, "patchOpId", culprit, "recordTypes", types));
    return true;
}

static const struct api_field new_change[] = {
    {"projectId", API_ID, .required = true, .refers = &api_project_view},
    {"title", .required = true},
    {"description", .nullable = true, .may_be_blank = true, .most = 10000},
    {0},
};

static const struct api_field changes[] = {
    {"title"},
    {"description", .nullable = true, .may_be_blank = true, .most = 10000},
    {"status", .choices = API_CHOICES("Draft")},
    {0},
};

static const struct api_field filters[] = {
    {"projectId", API_ID},
    {"status", .choices = API_CHOICES("Draft", "ValidationFailed", "Merged")},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/changes", "Draft a change", .access = API_MANAGER, .fields = new_change,
     .view = &api_change_view, .sql = sql_create_change, .audit = "change.created"},
    {"GET", "/api/changes", "List the changes", .access = API_MANAGER, .fields = filters,
     .view = &api_change_view},
    {"GET", "/api/changes/{id}", "Read a change", .access = API_MANAGER, .view = &api_change_view},
    {"PATCH", "/api/changes/{id}", "Retitle a change, or return a failed one to Draft",
     .access = API_MANAGER, .fields = changes, .view = &api_change_view, .handler = check_open,
     .sql = sql_edit_change, .audit = "change.edited"},
    {"DELETE", "/api/changes/{id}", "Discard a change of which nothing has run",
     .access = API_MANAGER, .view = &api_change_view, .handler = check_open,
     .sql = sql_remove_change, .refusal = "the change has been executed, so it stays on record",
     .audit = "change.removed"},
    {"GET", "/api/changes/{id}/preview", "See what executing a change would do",
     .access = API_MANAGER, .view = &api_change_view, .handler = preview},
    {"POST", "/api/changes/{id}/execute", "Apply a change's operations, and keep it open",
     .access = API_MANAGER, .bars_agents = true, .view = &api_change_view, .handler = execute,
     .audit = "change.execution_requested", .fills_outbox = true},
    {"POST", "/api/changes/{id}/merge", "Apply a change's operations, and close it",
     .access = API_MANAGER, .bars_agents = true, .view = &api_change_view, .handler = merge,
     .audit = "change.merge_requested", .fills_outbox = true},
    {"GET", "/api/changes/{changeId}/snapshots", "List the schemas from before a change",
     .access = API_MANAGER, .view = &snapshot_view},
    {"GET", "/api/changes/{changeId}/snapshots/{id}", "Read a snapshot", .access = API_MANAGER,
     .view = &snapshot_view},
    {0},
};

const struct api_resource api_changes = {"Changes", routes};
