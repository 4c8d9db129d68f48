/* Branches, each with the telesales who take its tickets in turn. */
#include "ingress/api/resources/branches.sql.h"
#include "ingress/api/resources/resources.h"

const struct api_view api_branch_view = {
    .noun = "branch",
    .select = sql_branch_view,
    .lock = sql_lock_branch,
};

static const struct api_field seller = {.type = API_ID, .refers = &api_user_view};

static const struct api_field new_branch[] = {
    {"name", .required = true},
    {"telesales", API_LIST, .item = &seller, .fallback = "[]"},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"telesales", API_LIST, .item = &seller},
    {0},
};

static bool create_branch(struct api_call *call)
{
    api_bind(call, "id", db_text(db_row(api_query(call, sql_create_branch, NULL), 0), "id"));
    api_send(call, sql_set_telesales, NULL);
    return true;
}

static bool change_branch(struct api_call *call)
{
    api_send(call, sql_rename_branch, NULL);
    if (api_argument(call, "telesales"))
        api_send(call, sql_set_telesales, NULL);
    return true;
}

static const struct api_route routes[] = {
    {"POST", "/api/branches", "Create a branch", .access = API_ADMIN, .fields = new_branch,
     .view = &api_branch_view, .handler = create_branch, .audit = "branch.created"},
    {"GET", "/api/branches", "List the branches", .access = API_ADMIN, .view = &api_branch_view},
    {"GET", "/api/branches/{id}", "Read a branch", .access = API_ADMIN, .view = &api_branch_view},
    {"PATCH", "/api/branches/{id}", "Rename a branch, or replace its telesales",
     .access = API_ADMIN, .fields = changes, .view = &api_branch_view, .handler = change_branch,
     .audit = "branch.changed"},
    {"DELETE", "/api/branches/{id}", "Remove a branch, leaving its sources without one",
     .access = API_ADMIN, .view = &api_branch_view, .sql = sql_remove_branch,
     .audit = "branch.removed"},
    {0},
};

const struct api_resource api_branches = {"Branches", routes};
