/* The log of what was sent to endpoints, and sending it again. */
#include "ingress/api/resources/deliveries.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/wire.h"

/* An endpoint may have missed any number of deliveries. */
#define BULK_RESEND_TIMEOUT_MS (60 * 60 * 1000)

static const struct api_view view = {.noun = "delivery", .select = sql_delivery_view};

static const struct api_view attempt_view = {
    .noun = "attempt",
    .select = sql_delivery_attempt_view,
    .parent = &view,
    .parent_key = "deliveryId",
};

static const struct api_field filters[] = {
    {"endpointId", API_ID},
    {"eventId", API_ID, .condition = sql_delivery_of_event},
    {"topic"},
    {"state", .choices = API_CHOICES("queued", "succeeded", "dead", "cancelled")},
    {"from", API_TIME, .column = "createdAt", .comparison = ">="},
    {"to", API_TIME, .column = "createdAt", .comparison = "<"},
    {0},
};

static bool add_body(struct api_call *call)
{
    const char *body = db_text(db_row(api_query(call, sql_delivery_body, NULL), 0), "body");
    json_object_set(call->extra, "body", api_parse_row(call->arena, body));
    return true;
}

static json_int_t resend(struct api_call *call, const char *choose_sql)
{
    const char *sql = arena_format(call->arena, "WITH chosen AS (%s), %s", choose_sql,
                                   sql_resend_chosen_deliveries);
    return (json_int_t)api_query(call, sql, NULL)->rows_changed;
}

static bool resend_one(struct api_call *call)
{
    return resend(call, sql_choose_one_delivery) > 0 ||
           api_conflict(call, "the delivery's endpoint is disabled or removed");
}

static bool resend_missed(struct api_call *call)
{
    if (!json_is_true(json_object_get(call->object, "isActive")))
        return api_conflict(call, "the endpoint is disabled");
    json_object_set_new(call->extra, "resentCount",
                        json_integer(resend(call, sql_choose_missed_deliveries)));
    json_object_update(call->notes, call->extra);
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/deliveries", "List the deliveries, without their bodies", .access = API_ADMIN,
     .fields = filters, .view = &view},
    {"GET", "/api/deliveries/{id}", "Read a delivery, with its body", .access = API_ADMIN,
     .view = &view, .handler = add_body},
    {"POST", "/api/deliveries/{id}/resend", "Send a delivery again now, under the same id",
     .access = API_ADMIN, .view = &view, .handler = resend_one, .audit = "delivery.resent",
     .fills_outbox = true},
    {"GET", "/api/deliveries/{deliveryId}/attempts", "List a delivery's requests and their answers",
     .access = API_ADMIN, .view = &attempt_view},
    {"GET", "/api/deliveries/{deliveryId}/attempts/{id}", "Read one of a delivery's attempts",
     .access = API_ADMIN, .view = &attempt_view},
    {"POST", "/api/endpoints/{id}/resend", "Resend an endpoint's dead and cancelled deliveries",
     .access = API_ADMIN, .bars_agents = true, .fields = API_FIELDS({"from", API_TIME}),
     .view = &api_endpoint_view, .handler = resend_missed, .timeout_ms = BULK_RESEND_TIMEOUT_MS,
     .audit = "deliveries.resent", .fills_outbox = true},
    {0},
};

const struct api_resource api_deliveries = {"Deliveries", routes};
