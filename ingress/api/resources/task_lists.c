/* The lists of tasks, each shaped so that it reads an index rather than the tenant's every task. */
#include "common/settings.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/task_lists.sql.h"
#include "ingress/api/resources/tasks.h"
#include "ingress/api/view.h"

/* Looking up more tasks than this, one by one, is too slow a way to search. */
enum {
    MOST_CANDIDATES = 5000
};

static const char *const scopes[] = {"mine", "created", "contributed", NULL};

const struct api_field task_filters[] = {
    {"scope", .choices = scopes, .condition = "true"},
    {"assigneeId", API_ID},
    {"createdBy", API_ID},
    {"engagementId", API_ID},
    {"status", .choices = task_statuses},
    {"workflowStage", .choices = task_stages},
    {"priority", .most = TASK_LONGEST_PRIORITY},
    {"workItemType", .choices = task_work_item_types},
    {"workItemId", API_ID},
    {"sla", .choices = API_CHOICES("nearing", "passed"), .condition = "true"},
    {"dueBefore", API_TIME, .condition = sql_is_due_before},
    {"q", .condition = sql_holds_words},
    {0},
};

const struct api_field task_board_fields[] = {
    {"scope", .choices = scopes},
    {"assigneeId", API_ID},
    {"engagementId", API_ID},
    {"limit", API_INTEGER, .least = 1, .most = 1000, .fallback = "50"},
    {0},
};

static void narrow_to_scope(struct api_call *call)
{
    /* Row security would find the same rows, but only by reading past everyone else's. */
    static const char *const visible[] = {sql_is_assigned_to_caller, sql_is_only_created_by_caller,
                                          sql_is_only_contributed_to_by_caller, NULL};
    const char *scope = api_argument(call, "scope");
    api_bind(call, "caller", call->caller.user_id);
    api_bind(call, "candidates", NULL);
    api_bind(call, "contributions", NULL);
    if (text_equal(scope, "mine"))
        api_view_narrow(call, sql_is_assigned_to_caller);
    else if (text_equal(scope, "created"))
        api_view_narrow(call, sql_is_created_by_caller);
    else if (text_equal(scope, "contributed"))
        api_view_narrow(call, sql_is_contributed_to_by_caller);
    else if (call->caller.access < API_ADMIN)
        call->listing.alternatives = visible;
}

static void narrow_to_deadlines(struct api_call *call)
{
    const char *sla = api_argument(call, "sla");
    if (!sla && !api_argument(call, "dueBefore"))
        return;
    call->listing.place = "_due_place";
    call->listing.ascends = true;
    api_bind(call, "warning_minutes",
             arena_format(call->arena, "%d", settings.sla_warning_minutes));
    if (sla)
        api_view_narrow(call, text_equal(sla, "nearing") ? sql_is_nearing_deadline
                                                         : sql_is_past_deadline);
}

static bool find_every_candidate(struct api_call *call)
{
    const char *most = arena_format(call->arena, "%d", MOST_CANDIDATES + 1);
    struct db_row found =
        db_row(api_query(call, sql_find_candidates, DB_ARGUMENTS({"most", most})), 0);
    api_bind(call, "candidates", db_text(found, "ids"));
    return db_integer(found, "count") <= MOST_CANDIDATES;
}

/* The newest few will do if more than a page of them are the caller's and pass the filters. */
static bool find_enough_candidates(struct api_call *call)
{
    if (call->listing.place)
        return false;
    api_bind(call, "candidates",
             db_text(db_row(api_query(call, sql_find_distant_candidates, NULL), 0), "ids"));
    return api_argument(call, "candidates") &&
           json_get_text(api_view_list(call, &api_task_view, task_filters), "nextCursor");
}

/* The filter `q` keeps the candidates, or if there are none to go by, judges each task itself. */
static void choose_candidates(struct api_call *call)
{
    if (!api_argument(call, "q"))
        return;
    const char *const *alternatives = call->listing.alternatives;
    call->listing.alternatives = NULL; /* row security is quick enough on so few */
    if (!find_every_candidate(call) && !find_enough_candidates(call)) {
        api_bind(call, "candidates", NULL);
        call->listing.alternatives = alternatives;
    }
}

bool task_shape_list(struct api_call *call)
{
    narrow_to_scope(call);
    narrow_to_deadlines(call);
    choose_candidates(call);
    return true;
}

bool task_show_board(struct api_call *call)
{
    narrow_to_scope(call);
    api_bind(call, "contributions",
             db_text(db_row(api_query(call, sql_find_board_contributions, NULL), 0), "ids"));
    call->data = json_keep(call->arena, json_array());
    for (const char *const *stage = task_stages; *stage; stage++) {
        api_bind(call, "workflowStage", *stage);
        json_t *page = api_view_list(call, &api_task_view, task_filters);
        json_array_append_new(call->data,
                              json_pack("{ss, sO, sO}", "workflowStage", *stage, "tasks",
                                        json_object_get(page, "data"), "nextCursor",
                                        json_object_get(page, "nextCursor")));
    }
    return true;
}
