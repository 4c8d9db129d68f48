/* Tasks. Who sees and who edits one is row security's doing, and a trigger stamps each write. */
#include "ingress/api/resources/tasks.h"

#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/tasks.sql.h"
#include "ingress/api/view.h"

const struct api_view api_task_view = {
    .noun = "task",
    .select = sql_task_view,
    .where = "NOT \"isDeleted\"",
    .place = "_place",
    .lock = sql_lock_task,
    .forbidden = "only a task's creator or an admin may take it from its assignee",
};

static const struct api_view deleted_view = {
    .noun = "deleted task",
    .select = sql_task_view,
    .where = "\"isDeleted\"",
    .place = "_place",
};

static const struct api_view any_view = {
    .noun = "task",
    .select = sql_task_view,
    .lock = sql_lock_task,
};

#define OPTIONAL_FIELDS                                                                            \
    {"description", .nullable = true, .may_be_blank = true, .most = TASK_LONGEST_DESCRIPTION},     \
        {"assigneeId", API_ID, .nullable = true}, {"engagementId", API_ID, .nullable = true},      \
        {"status", .choices = task_statuses}, {"workflowStage", .choices = task_stages},           \
        {"priority", .most = TASK_LONGEST_PRIORITY}, {"slaDeadline", API_TIME, .nullable = true},  \
        {"workItemType", .nullable = true, .choices = task_work_item_types},                       \
        {"workItemId", API_ID, .nullable = true},                                                  \
    {                                                                                              \
        "source", API_OBJECT, .nullable = true, .may_be_list = true                                \
    }

static const struct api_field new_task[] = {
    {"title", .required = true, .most = TASK_LONGEST_TITLE},
    OPTIONAL_FIELDS,
    {0},
};

static const struct api_field changes[] = {
    {"updatedAt", API_TIME, .nullable = true},
    {"force", API_BOOLEAN},
    {"title", .most = TASK_LONGEST_TITLE},
    OPTIONAL_FIELDS,
    {0},
};

bool task_lock(struct api_call *call, const char *id)
{
    return api_query(call, sql_lock_task, DB_ARGUMENTS({"id", id}))->row_count > 0 ||
           api_forbidden(call, "only a task's creator, its assignee or an admin may change it");
}

/* A field as the call would leave it. */
static const char *outcome(const struct api_call *call, const char *name)
{
    return json_get_text(json_object_get(call->input, name) ? call->input : call->object, name);
}

static bool is_changing(const struct api_call *call, const char *name)
{
    return !text_equal(outcome(call, name), json_get_text(call->object, name));
}

/* Only what changes is looked up: a form sends back an assignee who has since left, too. */
static bool check_links(struct api_call *call)
{
    const char *assignee = outcome(call, "assigneeId");
    if (assignee && is_changing(call, "assigneeId") &&
        !api_view_find(call, &api_active_user_view, assignee))
        return api_invalid(call, "assigneeId names no active user of this tenant");

    const char *type = outcome(call, "workItemType"), *item = outcome(call, "workItemId");
    if (item && !type)
        return api_invalid(call, "workItemId needs a workItemType");
    if (item && text_equal(type, "ticket") &&
        (is_changing(call, "workItemType") || is_changing(call, "workItemId")) &&
        !api_view_find(call, &api_ticket_view, item))
        return api_invalid(call, "workItemId names no ticket that you may see");
    return true;
}

static bool check_version(struct api_call *call)
{
    if (json_is_true(json_object_get(call->input, "force")))
        return true;
    if (!api_argument(call, "updatedAt"))
        return api_invalid(call,
                           "updatedAt is required, as you last read it, unless force is true");
    if (db_boolean(db_row(api_query(call, sql_compare_task_version, NULL), 0), "is_current"))
        return true;
    api_set_error(call, 409, "CONFLICT", "the task has changed since you read it");
    api_view_present(call, &api_task_view, call->object);
    api_explain(call, "current", call->object);
    return false;
}

static bool check_change(struct api_call *call)
{
    return task_lock(call, api_argument(call, "id")) && check_version(call) && check_links(call);
}

static bool check_deletion(struct api_call *call)
{
    json_object_set(call->extra, "isDeleted", json_true());
    return task_lock(call, api_argument(call, "id"));
}

static const struct api_route routes[] = {
    {"POST", "/api/tasks", "Create a task", .access = API_MEMBER, .fields = new_task,
     .view = &api_task_view, .handler = check_links, .sql = sql_create_task, .idempotent = true,
     .audit = "task.created"},
    {"GET", "/api/tasks", "List or search the tasks that the caller may see", .access = API_MEMBER,
     .fields = task_filters, .view = &api_task_view, .handler = task_shape_list},
    {"GET", "/api/tasks/board", "Show the first page of each workflow stage", .access = API_MEMBER,
     .fields = task_board_fields, .handler = task_show_board},
    {"GET", "/api/tasks/{id}", "Read a task", .access = API_MEMBER, .view = &api_task_view},
    {"PATCH", "/api/tasks/{id}", "Change a task, unless it has changed since updatedAt",
     .access = API_MEMBER, .fields = changes, .view = &api_task_view, .handler = check_change,
     .sql = sql_change_task, .audit = "task.changed"},
    {"DELETE", "/api/tasks/{id}", "Delete a task, which an admin can restore", .access = API_MEMBER,
     .view = &api_task_view, .handler = check_deletion, .sql = sql_delete_task,
     .audit = "task.deleted"},
    {"POST", "/api/tasks/{id}/restore", "Bring back a deleted task", .access = API_ADMIN,
     .view = &any_view, .sql = sql_restore_task, .refusal = "the task is not deleted",
     .audit = "task.restored"},
    {"GET", "/api/deleted-tasks", "List the deleted tasks", .access = API_ADMIN,
     .view = &deleted_view},
    {"GET", "/api/deleted-tasks/{id}", "Read a deleted task", .access = API_ADMIN,
     .view = &deleted_view},
    {0},
};

const struct api_resource api_tasks = {"Tasks", routes};
