/* The types of job that users may ask for. The workers have the matching handlers. */
#include "common/jobs/jobs.h"
#include "common/jobs/jobs.sql.h"
#include "common/jobs/runner_file.h"
#include "common/settings.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

enum {
    LONGEST_NAME = 63,    /* as for a function in Postgres */
    ENDPOINT_WINDOW = 10, /* as in hookfleet.delivery_job() */
};

struct proposal {
    struct db_transaction *transaction;
    const char *tenant;
    const char *name; /* what follows the dot */
    const json_t *args;
};

static bool check_function(const struct proposal *job, struct error *error)
{
    const struct db_argument *arguments = DB_ARGUMENTS({"name", job->name});
    return db_query(job->transaction, sql_find_job_function, arguments)->row_count > 0 ||
           fail(error, ERROR_INVALID,
                "type names no function: there is no hookfleet_jobs.%s(tenant text, args jsonb)",
                job->name);
}

static bool check_endpoint(const struct proposal *job, struct error *error)
{
    struct uuid id;
    if (!uuid_parse(json_get_text(job->args, "endpointId"), &id))
        return fail(error, ERROR_INVALID, "args.endpointId must be the id of an endpoint");
    const struct db_result *found =
        db_query(job->transaction, sql_find_job_endpoint,
                 DB_ARGUMENTS({"id", uuid_text(id).text}, {"tenant", job->tenant}));
    return found->row_count > 0 ||
           fail(error, ERROR_INVALID, "args.endpointId names no endpoint of this tenant");
}

static void choose_endpoint_lane(struct arena *arena, struct job *job)
{
    struct uuid id;
    if (!uuid_parse(json_get_text(job->args, "endpointId"), &id))
        return;
    job->lane = arena_format(arena, "endpoint:%s", uuid_text(id).text);
    job->lane_window = ENDPOINT_WINDOW;
}

/* A process that has no runners' folder leaves the question to the workers. */
static bool check_runner(const struct proposal *job, struct error *error)
{
    struct runner_file file;
    return !settings.runners ||
           runner_file_load(job->transaction->arena, job->name, job->tenant, &file, error) ||
           fail(error, ERROR_INVALID, "type cannot run: %s", error->message);
}

static const struct public_type {
    const char *name; /* one that ends in a dot takes a NAME after it */
    bool (*check)(const struct proposal *job, struct error *error);
    void (*choose_lane)(struct arena *arena, struct job *job);
} types[] = {
    {.name = "noop"},
    {.name = "http", .check = check_endpoint, .choose_lane = choose_endpoint_lane},
    {.name = "run.", .check = check_runner},
    {.name = "sql.", .check = check_function},
};

static const struct public_type *find(const char *name)
{
    for (const struct public_type *type = types; type < types + COUNT_OF(types); type++) {
        if (!job_type_matches(type->name, name))
            continue;
        const char *rest = name + strlen(type->name);
        return strlen(rest) <= LONGEST_NAME && !rest[strspn(rest, NAME_CHARACTERS)] ? type : NULL;
    }
    return NULL;
}

bool jobs_type_is_public(const char *type)
{
    return find(type) != NULL;
}

bool jobs_check_args(struct arena *arena, const json_t *args, struct error *error)
{
    if (!json_is_within_depth(args, JOBS_DEEPEST_VALUE))
        return fail(error, ERROR_INVALID, "args may be nested at most %d deep", JOBS_DEEPEST_VALUE);
    return strlen(json_text(arena, args)) <= JOBS_LARGEST_ARGS ||
           fail(error, ERROR_INVALID, "args may be at most %zu KiB", JOBS_LARGEST_ARGS / KIB);
}

bool jobs_check(struct db_transaction *transaction, const char *tenant, const char *type,
                const json_t *args, struct error *error)
{
    const struct public_type *found = find(type);
    if (!found)
        return fail(error, ERROR_INVALID, "type " JOBS_TYPE_RULE);
    if (!jobs_check_args(transaction->arena, args, error))
        return false;
    struct proposal job = {transaction, tenant, type + strlen(found->name), args};
    return !found->check || found->check(&job, error);
}

void jobs_choose_lane(struct arena *arena, struct job *job)
{
    const struct public_type *type = find(job->type);
    if (!job->lane && type && type->choose_lane)
        type->choose_lane(arena, job);
}
