/* Jira's issues as we hold them. Only Jira changes them. */
#include "ingress/api/resources/external_tasks.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {
    .noun = "external task",
    .select = sql_external_task_view,
};

static const struct api_field filters[] = {
    {"connectionId", API_ID},
    {"resourceId", API_ID},
    {"issueId"},
    {"key"},
    {"project"},
    {"unmatched", API_BOOLEAN},
    {"noLoadReason", .choices = API_CHOICES("deleted", "done", "unreadable", "unassigned",
                                            "unmatched", "unestimated", "undated", "too_long")},
    {"deleted", API_BOOLEAN},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/external-tasks", "List the issues that came from Jira", API_LOAD_ACCESS,
     .fields = filters, .view = &view},
    {"GET", "/api/external-tasks/{id}", "Read an issue", API_LOAD_ACCESS, .view = &view},
    {0},
};

const struct api_resource api_external_tasks = {"External tasks", routes};
