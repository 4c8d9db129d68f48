/* The log of all that arrived, and replaying what did not get through. */
#include "common/db/views.sql.h"
#include "common/jobs/events.sql.h"
#include "ingress/api/resources/events.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/view.h"
#include "ingress/api/wire.h"

/* A filter may choose any number of events, so its statement gets far longer than others. */
#define BULK_REPLAY_TIMEOUT_MS (60 * 60 * 1000)

static const struct api_view view = {
    .noun = "event",
    .select = sql_event_view,
    .where = "_hidden_at IS NULL",
};

static void unpack_archived(struct api_call *call, json_t *object)
{
    (void)call;
    json_object_update_missing(object, json_object_get(object, "_event"));
}

static const struct api_view archived_view = {
    .noun = "archived event",
    .select = sql_archived_event_view,
    .present = unpack_archived,
};

static const struct api_view unmatched_view = {
    .noun = "event",
    .select = sql_event_view,
    .where = "_unmatched",
};

static const char *const statuses[] = {"ingested",
                                       "received",
                                       "processing",
                                       "processed",
                                       "auth_failed",
                                       "ip_blocked",
                                       "parse_error",
                                       "skipped_duplicate",
                                       "skipped_source_disabled",
                                       "skipped_kill_switch",
                                       "skipped_opt_out",
                                       "skipped_stale",
                                       "skipped_ignored",
                                       "dead_letter",
                                       "permanently_failed",
                                       NULL};

static const struct api_field filters[] = {
    {"status", .choices = statuses},
    {"q", .condition = sql_event_search},
    {"connectionId", API_ID},
    {"recordId", .most = 1024, .may_be_integer = true},
    {"sourceId", .most = 1024, .may_be_integer = true},
    {"accountId", API_ID},
    {"branchId", API_ID},
    {"isTest", API_BOOLEAN},
    {"origin", .choices = API_CHOICES("webhook", "polled", "reconciled", "backfilled")},
    API_TIME_FILTERS("receivedAt"),
    {0},
};

static const struct api_field selection[] = {
    {"eventIds", API_LIST, .least = 1, .most = 100, .item = API_ITEM(.type = API_ID)},
    {"filter", API_OBJECT, .fields = filters},
    {0},
};

static bool add_request(struct api_call *call)
{
    const char *sql =
        call->route->view == &archived_view ? sql_archived_request : sql_event_request;
    struct db_row row = db_row(api_query(call, sql, NULL), 0);
    struct bytes body = db_bytes(call->arena, row, "body");
    if (!body.data)
        return api_not_found(call, "event");
    json_object_set(call->extra, "headers", api_parse_row(call->arena, db_text(row, "headers")));
    json_set_body(call->arena, call->extra, body);
    return true;
}

static struct db_row replay(struct api_call *call, const char *choose_sql)
{
    const char *sql =
        arena_format(call->arena, "WITH chosen AS (%s), %s", choose_sql, sql_replay_chosen_events);
    return db_row(api_query(call, sql, NULL), 0);
}

static bool replay_one(struct api_call *call)
{
    if (db_integer(replay(call, sql_choose_one_event), "replayed") == 0)
        return api_refuse(call, 409, "NOT_REPLAYABLE",
                          "an event whose status is %s cannot be replayed",
                          json_get_text(call->object, "status"));
    json_object_set_new(call->extra, "replayedCount", json_integer(1));
    json_object_set_new(call->extra, "skippedCount", json_integer(0));
    return true;
}

static bool replay_many(struct api_call *call)
{
    if (json_object_size(call->input) != 1)
        return api_invalid(call, "either eventIds or filter is required, and not both");
    json_t *filter = json_object_get(call->input, "filter");
    api_bind_fields(call, filters, filter);
    struct db_row counts = replay(call, filter ? api_view_select(call, &view, "id", filters)
                                               : sql_choose_listed_events);

    json_int_t replayed = db_integer(counts, "replayed");
    json_int_t skipped = db_integer(counts, "chosen") - replayed;
    call->data = json_keep(
        call->arena, json_pack("{sI, sI}", "replayedCount", replayed, "skippedCount", skipped));
    json_object_update(call->notes, call->input);
    json_object_update(call->notes, call->data);
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/events", "List the events, without their bodies", .access = API_ADMIN,
     .fields = filters, .view = &view},
    {"GET", "/api/events/{id}", "Read an event, with its headers and raw body", .access = API_ADMIN,
     .view = &view, .handler = add_request},
    {"PATCH", "/api/events/{id}", "Mark an event and its ticket as a test, or as real",
     .access = API_ADMIN, .fields = API_FIELDS({"isTest", API_BOOLEAN, .required = true}),
     .view = &view, .sql = sql_mark_event, .audit = "event.marked"},
    {"POST", "/api/events/{id}/replay", "Replay an event that failed or was switched off",
     .access = API_ADMIN, .view = &view, .handler = replay_one, .audit = "event.replayed",
     .fills_outbox = true},
    {"POST", "/api/events/replay", "Replay events, chosen by their ids or by a filter",
     .access = API_ADMIN, .fields = selection, .handler = replay_many,
     .timeout_ms = BULK_REPLAY_TIMEOUT_MS, .audit = "events.replayed", .fills_outbox = true},
    {"GET", "/api/archived-events", "List the archived events, without their bodies",
     .access = API_ADMIN, .fields = API_FIELDS({"recordId", .most = 1024, .may_be_integer = true}),
     .view = &archived_view},
    {"GET", "/api/archived-events/{id}", "Read an archived event, with its headers and raw body",
     .access = API_ADMIN, .view = &archived_view, .handler = add_request},
    {"GET", "/api/unmatched-events", "List the requests that matched no connection",
     .access = API_OPERATOR, .fields = filters, .view = &unmatched_view},
    {"GET", "/api/unmatched-events/{id}", "Read a request that matched no connection",
     .access = API_OPERATOR, .view = &unmatched_view, .handler = add_request},
    {0},
};

const struct api_resource api_events = {"Events", routes};
