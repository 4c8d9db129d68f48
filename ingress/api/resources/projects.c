/* Projects, each of which holds record types and the changes to them. */
#include "ingress/api/resources/projects.sql.h"
#include "ingress/api/resources/resources.h"

const struct api_view api_project_view = {
    .noun = "project",
    .select = sql_project_view,
    .lock = sql_lock_project,
};

static const struct api_field new_project[] = {
    {"name", .required = true},
    {"description", .nullable = true, .may_be_blank = true, .most = 10000},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"description", .nullable = true, .may_be_blank = true, .most = 10000},
    {0},
};

static const struct api_route routes[] = {
    {"POST", "/api/projects", "Create a project", .access = API_MANAGER, .fields = new_project,
     .view = &api_project_view, .sql = sql_create_project, .audit = "project.created"},
    {"GET", "/api/projects", "List the projects", .access = API_MANAGER, .view = &api_project_view},
    {"GET", "/api/projects/{id}", "Read a project", .access = API_MANAGER,
     .view = &api_project_view},
    {"PATCH", "/api/projects/{id}", "Change a project", .access = API_MANAGER, .fields = changes,
     .view = &api_project_view, .sql = sql_change_project, .audit = "project.changed"},
    {"DELETE", "/api/projects/{id}", "Remove an empty project", .access = API_MANAGER,
     .view = &api_project_view, .sql = sql_remove_project,
     .refusal = "the project still has record types or changes", .audit = "project.removed"},
    {0},
};

const struct api_resource api_projects = {"Projects", routes};
