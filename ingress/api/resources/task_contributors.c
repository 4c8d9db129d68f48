/* The people who help with a task. They may read it; its owners alone say who they are. */
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/task_contributors.sql.h"
#include "ingress/api/resources/tasks.h"

static const struct api_view view = {
    .noun = "contributor",
    .select = sql_contributor_view,
    .key = "userId",
    .match = "\"userId\"::text = lower(:userId)",
    .parent = &api_task_view,
    .parent_key = "taskId",
};

static const char *const roles[] = {"helper",   "reviewer",   "advisor",
                                    "observer", "supervisor", NULL};

static const struct api_field new_contributor[] = {
    {"userId", API_ID, .required = true, .refers = &api_active_user_view},
    {"role", .required = true, .choices = roles},
    {"notes", .nullable = true, .may_be_blank = true, .most = 2000},
    {0},
};

static const struct api_field changes[] = {
    {"role", .choices = roles},
    {"notes", .nullable = true, .may_be_blank = true, .most = 2000},
    {0},
};

static bool lock_task(struct api_call *call)
{
    return task_lock(call, api_argument(call, "taskId"));
}

static const struct api_route routes[] = {
    {"POST", "/api/tasks/{taskId}/contributors", "Add a contributor to a task",
     .access = API_MEMBER, .fields = new_contributor, .view = &view, .handler = lock_task,
     .sql = sql_add_contributor, .refusal = "that user is a contributor already",
     .idempotent = true, .audit = "task.contributor_added"},
    {"GET", "/api/tasks/{taskId}/contributors", "List a task's contributors", .access = API_MEMBER,
     .view = &view},
    {"GET", "/api/tasks/{taskId}/contributors/{userId}", "Read a contributor", .access = API_MEMBER,
     .view = &view},
    {"PATCH", "/api/tasks/{taskId}/contributors/{userId}", "Change a contributor's role or notes",
     .access = API_MEMBER, .fields = changes, .view = &view, .handler = lock_task,
     .sql = sql_change_contributor, .audit = "task.contributor_changed"},
    {"DELETE", "/api/tasks/{taskId}/contributors/{userId}", "Remove a contributor",
     .access = API_MEMBER, .view = &view, .handler = lock_task, .sql = sql_remove_contributor,
     .audit = "task.contributor_removed"},
    {0},
};

const struct api_resource api_task_contributors = {"Task contributors", routes};
