/* What runs by the clock: tenants' own schedules, and the built-in crons. */
#include "common/base/clock.h"
#include "common/jobs/crons.sql.h"
#include "common/jobs/jobs.h"
#include "common/jobs/scheduling.h"
#include "common/queue/outbox.h"
#include "common/rules/cron.h"
#include "ingress/api/formats.h"
#include "ingress/api/orders.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/resources/schedules.sql.h"

/* The scheduler holds every schedule in memory, and a tick's job gets no payload of its own. */
#define LARGEST_ARGS (16 * KIB)

static void add_next_run(struct api_call *call, json_t *object)
{
    (void)call;
    struct cron cron;
    int64_t next_us = CRON_NEVER;
    if (json_is_true(json_object_get(object, "enabled")) &&
        cron_parse(json_get_text(object, "cron"), &cron, &(struct error){0}))
        next_us = cron_next(&cron, json_get_text(object, "timeZone"), clock_now_us());
    json_object_set_new(object, "nextRunAt",
                        next_us == CRON_NEVER ? json_null()
                                              : json_string(clock_text(next_us).text));
}

static const struct api_view view = {
    .noun = "schedule",
    .select = sql_schedule_view,
    .lock = sql_lock_schedule,
    .present = add_next_run,
};

static const struct api_view cron_view = {
    .noun = "cron",
    .select = sql_cron_view,
    .where = "scope <> 'fleet'",
    .present = add_next_run,
};

static const struct api_view fleet_cron_view = {
    .noun = "cron",
    .select = sql_cron_view,
    .where = "scope = 'fleet'",
    .present = add_next_run,
};

static const char *const catch_ups[] = {"all", "latest", NULL};

static const struct api_field new_schedule[] = {
    {"name", .required = true},
    {"cron", .required = true, .most = 1000},
    {"timeZone", .format = &api_time_zone},
    {"job", API_OBJECT, .required = true},
    {"enabled", API_BOOLEAN, .fallback = "true"},
    {"catchUp", .choices = catch_ups, .fallback = "\"all\""},
    {0},
};

static const struct api_field changes[] = {
    {"name"},
    {"cron", .most = 1000},
    {"timeZone", .format = &api_time_zone},
    {"job", API_OBJECT},
    {"enabled", API_BOOLEAN},
    {"catchUp", .choices = catch_ups},
    {0},
};

static const struct api_field filters[] = {{"name"}, {"enabled", API_BOOLEAN}, {0}};
static const struct api_field cron_filters[] = {{"name"}, {"connectionId", API_ID}, {0}};

static bool check_job(struct api_call *call, json_t *fields)
{
    if (strlen(json_text(call->arena, json_object_get(fields, "args"))) > LARGEST_ARGS)
        return api_invalid(call, "job.args may be at most %zu KiB in a schedule",
                           LARGEST_ARGS / KIB);
    return api_check_repeated_order(call, "job.", fields, "a schedule");
}

static bool check_schedule(struct api_call *call)
{
    struct error error;
    const char *cron = api_argument(call, "cron");
    if (cron && !cron_parse(cron, &(struct cron){0}, &error))
        return api_invalid(call, "cron is not valid: %s", error.message);
    return !api_argument(call, "job") || check_job(call, json_object_get(call->input, "job"));
}

static bool run_cron(struct api_call *call)
{
    struct job *job = ARENA_NEW(call->arena, struct job);
    struct uuid timer_id;
    struct error error;
    if (!uuid_parse(api_argument(call, "id"), &timer_id) ||
        !job_parse(call->arena, bytes_of(json_get_text(call->object, "_job")), job, &error))
        return api_not_found(call, "cron");
    scheduling_stamp(job, timer_id, clock_now_us());
    job->traceparent = api_traceparent(call);
    json_object_set_new(job->args, "manual", json_true());
    outbox_add(call->transaction, json_get_text(call->object, "queue"), &job, 1);
    json_object_set_new(call->extra, "jobId", json_string(uuid_text(job->id).text));
    json_object_set(call->notes, "name", json_object_get(call->object, "name"));
    return true;
}

static bool read_scheduler(struct api_call *call)
{
    const char *name;
    struct error error;
    if (!scheduling_find_scheduler(call->stores.redis, call->arena, &name, &error))
        return api_store_failed(call, &error);
    call->data =
        json_keep(call->arena, json_pack("{sb, ss?}", "isActive", name != NULL, "name", name));
    return true;
}

static const struct api_route routes[] = {
    {"POST", "/api/schedules", "Run a job by a cron expression", .access = API_ADMIN,
     .fields = new_schedule, .view = &view, .handler = check_schedule, .sql = sql_create_schedule,
     .audit = "schedule.created"},
    {"GET", "/api/schedules", "List the schedules", .access = API_ADMIN, .fields = filters,
     .view = &view},
    {"GET", "/api/schedules/{id}", "Read a schedule, with its next and last runs",
     .access = API_ADMIN, .view = &view},
    {"PATCH", "/api/schedules/{id}", "Change a schedule, or switch it", .access = API_ADMIN,
     .fields = changes, .view = &view, .handler = check_schedule, .sql = sql_change_schedule,
     .audit = "schedule.changed"},
    {"DELETE", "/api/schedules/{id}", "Remove a schedule", .access = API_ADMIN, .view = &view,
     .sql = sql_remove_schedule, .audit = "schedule.removed"},

    {"GET", "/api/crons", "List the built-in crons of the tenant and its connections",
     .access = API_ADMIN, .fields = cron_filters, .view = &cron_view},
    {"GET", "/api/crons/{id}", "Read a built-in cron, with its last run", .access = API_ADMIN,
     .view = &cron_view},
    {"POST", "/api/crons/{id}/run", "Run a built-in cron now", .access = API_ADMIN,
     .view = &cron_view, .handler = run_cron, .audit = "cron.run", .fills_outbox = true},

    {"GET", "/api/fleet/crons", "List the fleet's own crons", .access = API_OPERATOR,
     .fields = filters, .view = &fleet_cron_view},
    {"GET", "/api/fleet/crons/{id}", "Read one of the fleet's crons, with its last run",
     .access = API_OPERATOR, .view = &fleet_cron_view},
    {"POST", "/api/fleet/crons/{id}/run", "Run one of the fleet's crons now",
     .access = API_OPERATOR, .view = &fleet_cron_view, .handler = run_cron, .audit = "cron.run"},
    {"GET", "/api/fleet/scheduler", "See which scheduler is at work", .access = API_OPERATOR,
     .handler = read_scheduler},
    {0},
};

const struct api_resource api_schedules = {"Schedules", routes};
