/* Bookings of a share of someone's days, and the governance that they must pass. */
#include <math.h>

#include "common/load/people.h"
#include "common/rules/fold.h"
#include "ingress/api/formats.h"
#include "ingress/api/governance.h"
#include "ingress/api/resources/allocations.sql.h"
#include "ingress/api/resources/resources.h"

#define LARGEST_PERCENT 100000

static const struct api_view view = {
    .noun = "allocation",
    .select = sql_allocation_view,
    .lock = sql_lock_allocation,
};

static const char *const types[] = {"HARD", "SOFT", "GHOST", NULL};

static const struct api_field new_allocation[] = {
    {"resourceId", API_ID, .required = true, .refers = &api_person_view},
    {"type", .required = true, .choices = types},
    {"percent", API_DECIMAL, .required = true, .least = 1, .most = LARGEST_PERCENT},
    {"startDate", .required = true, .format = &api_date},
    {"endDate", .required = true, .format = &api_date},
    {"justification", .nullable = true, .may_be_blank = true, .most = 2000},
    {0},
};

static const struct api_field changes[] = {
    {"resourceId", API_ID, .refers = &api_person_view},
    {"type", .choices = types},
    {"percent", API_DECIMAL, .least = 1, .most = LARGEST_PERCENT},
    {"startDate", .format = &api_date},
    {"endDate", .format = &api_date},
    {"justification", .nullable = true, .may_be_blank = true, .most = 2000},
    {0},
};

static const struct api_field filters[] = {
    {"resourceId", API_ID},
    {"type", .choices = types},
    {"from", .format = &api_date, .column = "endDate", .comparison = ">="},
    {"to", .format = &api_date, .column = "startDate", .comparison = "<="},
    {0},
};

/* An allocation as the API shows it. Its amount is 0 if it is a GHOST. */
static struct load_item item_of(const json_t *allocation)
{
    const char *type = json_get_text(allocation, "type");
    double percent = json_number_value(json_object_get(allocation, "percent"));
    return (struct load_item){
        .kind = text_equal(type, "SOFT") ? LOAD_SOFT : LOAD_HARD,
        .amount = text_equal(type, "GHOST") ? 0 : llround(100 * percent),
        .start = date_or(json_get_text(allocation, "startDate"), DATE_NONE),
        .end = date_or(json_get_text(allocation, "endDate"), DATE_NONE),
    };
}

static bool is_justified(const json_t *allocation)
{
    const char *justification = json_get_text(allocation, "justification");
    return justification && fold_trim(bytes_of(justification)).size > 0;
}

static bool refuse(struct api_call *call, const char *code, const char *rule, int64_t limit,
                   const struct load_run *peak)
{
    struct date_text date = date_text(peak->first);
    const char *message = arena_format(
        call->arena, "the load on %s would be %s%% (%s%% allocated and %s%% from tasks), %s %s%%",
        date.text, load_percent_text(load_total(peak)).text,
        load_percent_text(peak->percent[LOAD_HARD] + peak->percent[LOAD_SOFT]).text,
        load_percent_text(peak->percent[LOAD_TASK]).text, rule, load_percent_text(limit).text);
    json_t *body = json_pack("{s{ss, ss, ss, sf, sf}}", "error", "code", code, "message", message,
                             "date", date.text, "projectedPercent", (double)load_total(peak) / 100,
                             "limitPercent", (double)limit / 100);
    http_set_json(call->request, 400, body);
    return false;
}

/* Judges the allocation, which is stored by now; a refusal undoes that. */
static bool govern(struct api_call *call, const json_t *allocation)
{
    struct load_item wanted = item_of(allocation), replaced = item_of(call->object);
    struct load_request request = {.days =
                                       load_days_between(call->arena, wanted.start, wanted.end)};
    const char *person_id = json_get_text(allocation, "resourceId");
    if (wanted.amount == 0 || !uuid_parse(person_id, &request.resource_id))
        return true;

    /* From the tasks and allocations themselves, as the stored load may be a moment behind. */
    const struct load_person *person = load_read_people(call->transaction, &request, 1);
    bool replaces = text_equal(json_get_text(call->object, "resourceId"), person_id) &&
                    (is_justified(allocation) || !is_justified(call->object));
    struct governance_ruling ruling =
        governance_judge(call->arena, person, &wanted, replaces ? &replaced : NULL);
    if (ruling.verdict == GOVERNANCE_OVER_HARD_CAP)
        return refuse(call, "HARD_CAP_EXCEEDED", "which is over the hard cap of",
                      person->policy.hard_cap, &ruling.peak);
    if (ruling.verdict == GOVERNANCE_NEEDS_JUSTIFICATION && !is_justified(allocation))
        return refuse(call, "JUSTIFICATION_REQUIRED", "and a justification is required above",
                      person->policy.justification, &ruling.peak);
    return true;
}

static bool store(struct api_call *call)
{
    json_t *allocation =
        json_keep(call->arena, call->object ? json_copy(call->object) : json_object());
    json_object_update(allocation, call->input);
    struct load_item item = item_of(allocation);
    if (item.end < item.start)
        return api_invalid(call, "endDate must not be before startDate");
    if (item.end - item.start > LOAD_LONGEST_DAYS)
        return api_invalid(call, "endDate must be at most ten years after startDate");

    /* With the person locked, each of several requests sees what those before it have booked. */
    api_bind_fields(call, changes, allocation);
    if (api_query(call, sql_lock_allocated_person, NULL)->row_count == 0)
        return api_invalid(call, "resourceId names no resource of this tenant");
    const struct db_result *stored =
        api_query(call, call->object ? sql_change_allocation : sql_create_allocation, NULL);
    api_bind(call, "id", db_text(db_row(stored, 0), "id"));
    return govern(call, allocation);
}

static const struct api_route routes[] = {
    {"POST", "/api/allocations", "Book a share of a person's days", API_LOAD_ACCESS,
     .fields = new_allocation, .view = &view, .handler = store, .audit = "allocation.created",
     .idempotent = true, .fills_outbox = true},
    {"GET", "/api/allocations", "List the allocations", API_LOAD_ACCESS, .fields = filters,
     .view = &view},
    {"GET", "/api/allocations/{id}", "Read an allocation", API_LOAD_ACCESS, .view = &view},
    {"PATCH", "/api/allocations/{id}", "Change an allocation", API_LOAD_ACCESS, .fields = changes,
     .view = &view, .handler = store, .audit = "allocation.changed", .fills_outbox = true},
    {"DELETE", "/api/allocations/{id}", "Remove an allocation", API_LOAD_ACCESS, .view = &view,
     .sql = sql_remove_allocation, .audit = "allocation.removed", .fills_outbox = true},
    {0},
};

const struct api_resource api_allocations = {"Allocations", routes};
