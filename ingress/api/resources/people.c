/* The people whose load is calculated, whom the API calls resources. */
#include "common/rules/load.h"
#include "ingress/api/formats.h"
#include "ingress/api/resources/people.sql.h"
#include "ingress/api/resources/resources.h"

const struct api_view api_person_view = {
    .noun = "resource",
    .select = sql_person_view,
    .lock = sql_lock_roster,
    .taken = "email, or one of externalIds, belongs to another resource",
};

static const struct api_field external_id = {.most = 255};

static const struct api_field new_person[] = {
    {"name", .required = true},
    {"email", .nullable = true, .most = 254, .format = &api_email},
    {"capacityHoursPerWeek", API_DECIMAL, .nullable = true, .least = 1,
     .most = LOAD_LARGEST_CAPACITY},
    {"externalIds", API_LIST, .nullable = true, .most = 100, .item = &external_id},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"email", .nullable = true, .most = 254, .format = &api_email},
    {"capacityHoursPerWeek", API_DECIMAL, .nullable = true, .least = 1,
     .most = LOAD_LARGEST_CAPACITY},
    {"externalIds", API_LIST, .nullable = true, .most = 100, .item = &external_id},
    {0},
};

static const struct api_field filters[] = {
    {"email", .most = 254},
    {0},
};

static void apply_identity(struct api_call *call)
{
    bool has_ids = json_object_get(call->input, "externalIds") != NULL;
    if (has_ids) {
        api_send(call, sql_drop_external_ids, NULL);
        api_send(call, sql_add_external_ids, NULL);
    }
    if (has_ids || json_object_get(call->input, "email"))
        api_send(call, sql_match_tasks_anew, NULL);
}

static bool create_person(struct api_call *call)
{
    api_send(call, sql_lock_roster, NULL);
    api_bind(call, "id", db_text(db_row(api_query(call, sql_create_person, NULL), 0), "id"));
    apply_identity(call);
    return true;
}

static bool change_person(struct api_call *call)
{
    api_send(call, sql_change_person, NULL);
    apply_identity(call);
    return true;
}

static bool remove_person(struct api_call *call)
{
    api_send(call, sql_remove_person, NULL);
    api_send(call, sql_match_tasks_anew, DB_ARGUMENTS({"email", NULL}));
    return true;
}

static const struct api_route routes[] = {
    {"POST", "/api/resources", "Add a person whose load is to be calculated", API_LOAD_ACCESS,
     .fields = new_person, .view = &api_person_view, .handler = create_person,
     .audit = "resource.created", .fills_outbox = true},
    {"GET", "/api/resources", "List the people", API_LOAD_ACCESS, .fields = filters,
     .view = &api_person_view},
    {"GET", "/api/resources/{id}", "Read a person", API_LOAD_ACCESS, .view = &api_person_view},
    {"PATCH", "/api/resources/{id}", "Change a person", API_LOAD_ACCESS, .fields = changes,
     .view = &api_person_view, .handler = change_person, .audit = "resource.changed",
     .fills_outbox = true},
    {"DELETE", "/api/resources/{id}", "Remove a person, with their allocations and load",
     API_LOAD_ACCESS, .view = &api_person_view, .handler = remove_person,
     .audit = "resource.removed", .fills_outbox = true},
    {0},
};

const struct api_resource api_people = {"Resources", routes};
