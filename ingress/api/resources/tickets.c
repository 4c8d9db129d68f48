/* Tickets and their logs. That a member sees only their own is row security's doing. */
#include "common/db/views.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/tickets.sql.h"

const struct api_view api_ticket_view = {
    .noun = "ticket",
    .select = sql_ticket_view,
    .lock = sql_lock_ticket,
};

static const struct api_view log_view = {
    .noun = "log entry",
    .select = sql_ticket_log_view,
    .parent = &api_ticket_view,
    .parent_key = "ticketId",
};

static const char *const statuses[] = {"new", "in_progress", "resolved", "closed", NULL};

static const struct api_field filters[] = {
    {"accountId", API_ID},
    {"assigneeId", API_ID},
    {"branchId", API_ID},
    {"status", .choices = statuses},
    {"reason", .choices = API_CHOICES("new_account", "phone_changed", "new_source", "new_vip_tag")},
    {"isTest", API_BOOLEAN},
    API_TIME_FILTERS("createdAt"),
    {0},
};

static const struct api_field changes[] = {
    {"status", .choices = statuses},
    {"assigneeId", API_ID, .nullable = true, .refers = &api_active_user_view},
    {0},
};

/* Row security would find the same rows, but could not use the assignee's index. */
static bool narrow_to_own(struct api_call *call)
{
    if (call->caller.access == API_MEMBER && !api_argument(call, "assigneeId"))
        api_bind(call, "assigneeId", call->caller.user_id);
    return true;
}

static bool change_ticket(struct api_call *call)
{
    if (json_object_get(call->input, "assigneeId")) {
        if (call->caller.access < API_MANAGER)
            return api_forbidden(call, "changing assigneeId needs the role manager");
        api_send(call, sql_reassign_ticket, NULL);
    }
    if (api_argument(call, "status"))
        api_send(call, sql_set_ticket_status, NULL);

    const char *assignee = api_argument(call, "assigneeId");
    if (assignee && !text_equal(assignee, json_get_text(call->object, "assigneeId")))
        api_publish(call, "ticket.assigned", &api_ticket_view, api_argument(call, "id"));
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/tickets", "List the tickets; for a member, their own", .access = API_MEMBER,
     .fields = filters, .view = &api_ticket_view, .handler = narrow_to_own},
    {"GET", "/api/tickets/{id}", "Read a ticket", .access = API_MEMBER, .view = &api_ticket_view},
    {"PATCH", "/api/tickets/{id}", "Change a ticket's status or, as a manager, its assignee",
     .access = API_MEMBER, .fields = changes, .view = &api_ticket_view, .handler = change_ticket,
     .audit = "ticket.changed"},
    {"POST", "/api/tickets/{id}/first-response", "Record that the customer has now been contacted",
     .access = API_MEMBER, .view = &api_ticket_view, .sql = sql_record_first_response,
     .refusal = "the ticket's first response is already recorded", .audit = "ticket.responded"},
    {"GET", "/api/tickets/{ticketId}/log", "List what has happened to a ticket",
     .access = API_MEMBER, .view = &log_view},
    {"GET", "/api/tickets/{ticketId}/log/{id}", "Read an entry of a ticket's log",
     .access = API_MEMBER, .view = &log_view},
    {0},
};

const struct api_resource api_tickets = {"Tickets", routes};
