/* Notifications. Row security decides whose each is. */
#include "common/db/views.sql.h"
#include "ingress/api/resources/notifications.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {.noun = "notification", .select = sql_notification_view};

static const struct api_field filters[] = {
    {"topic"},
    {"isRead", API_BOOLEAN},
    {"recipientId", API_ID},
    {0},
};

/* Row security would find the same rows, but could not use the recipient's index. */
static bool narrow_to_own(struct api_call *call)
{
    if (call->caller.access < API_ADMIN && !api_argument(call, "recipientId"))
        api_bind(call, "recipientId", call->caller.user_id);
    if (call->caller.user_id && !api_argument(call, "recipientId")) {
        static const char *const own_or_admins[] = {"\"recipientId\" = :caller_id::uuid",
                                                    "\"recipientId\" IS NULL", NULL};
        api_bind(call, "caller_id", call->caller.user_id);
        call->listing.alternatives = own_or_admins;
    }
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/notifications", "List the caller's notifications", .access = API_MEMBER,
     .fields = filters, .view = &view, .handler = narrow_to_own},
    {"GET", "/api/notifications/{id}", "Read a notification", .access = API_MEMBER, .view = &view},
    {"PATCH", "/api/notifications/{id}", "Mark a notification read or unread", .access = API_MEMBER,
     .fields = API_FIELDS({"isRead", API_BOOLEAN, .required = true}), .view = &view,
     .sql = sql_mark_notification, .audit = "notification.marked", .routine = true},
    {0},
};

const struct api_resource api_notifications = {"Notifications", routes};
