#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/enqueue.sql.h"
#include "common/base/utf8.h"
#include "common/db/schema.h"
#include "common/jobs/jobs.h"
#include "common/queue/outbox.h"
#include "common/settings.h"

/* Each option is a field of the job, as the API names it. */
static const struct {
    const char *option, *field;
    bool is_number;
} options[] = {
    {"queue", "queue"},
    {"lane", "lane"},
    {"run-at", "runAt"},
    {"unique-key", "uniqueKey"},
    {"concurrency", "concurrency", .is_number = true},
    {"rate-limit", "rateLimit", .is_number = true},
    {"rate-period", "ratePeriodSeconds", .is_number = true},
    {"max-attempts", "maxAttempts", .is_number = true},
    {"timeout", "timeoutSeconds", .is_number = true},
};

static json_t *read_args(struct invocation *call, struct error *error)
{
    struct bytes text = bytes_of(call->operand_count > 1 ? call->operands[1] : "{}");
    if (text_equal(text.data, "-")) {
        size_t most = 2 * JOBS_LARGEST_ARGS; /* room for spaces; jobs_check() has the last word */
        char *input = arena_allocate(call->arena, most + 1);
        text = (struct bytes){input, fread(input, 1, most, stdin)};
        if (text.size == most) {
            error_set(error, ERROR_INVALID, "args may be at most %zu KiB", JOBS_LARGEST_ARGS / KIB);
            return NULL;
        }
    }
    json_t *args = json_parse(call->arena, utf8_without_mark(text), error);
    if (!args)
        error_set(error, ERROR_INVALID, "args: %s", error->message);
    return args;
}

/* What is not UTF-8 becomes `false`, which no field of text will take. */
static json_t *text_or_false(const char *text)
{
    return utf8_is_clean(bytes_of(text)) ? json_string(text) : json_false();
}

static bool read_order(struct invocation *call, struct job_order *order, struct error *error)
{
    json_t *args = read_args(call, error);
    if (!args)
        return false;
    json_t *fields = json_keep(
        call->arena, json_pack("{so sO sb}", "type", text_or_false(call->operands[0]), "args", args,
                               "ordered", !!command_option(call, "ordered")));
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const char *given = command_option(call, options[i].option);
        int64_t number;
        if (given && options[i].is_number && integer_parse(given, 0, INT32_MAX, &number))
            json_object_set_new(fields, options[i].field, json_integer(number));
        else if (given)
            json_object_set_new(fields, options[i].field, text_or_false(given));
    }
    return jobs_read_order(call->arena, fields, order, error);
}

static bool create(struct db_pool *pool, struct arena *arena, struct job_order *order,
                   struct error *error)
{
    const struct job *job = &order->job;
    struct db_transaction *transaction = db_begin(pool, arena);
    const struct db_argument *slug = DB_ARGUMENTS({"slug", job->tenant});
    bool allowed =
        (db_query(transaction, sql_find_enqueuing_tenant, slug)->row_count > 0 ||
         fail(error, ERROR_INVALID, "--tenant: there is no tenant \"%s\"", job->tenant)) &&
        jobs_check(transaction, job->tenant, job->type, job->args, error);
    if (allowed)
        jobs_create(transaction, order, 1);
    return db_commit(transaction, error) && allowed;
}

static void relay(struct db_pool *pool, const char *tenant)
{
    struct error error;
    struct redis *redis = redis_new(&settings.redis);
    if (!outbox_relay(pool, redis, tenant, &error))
        fprintf(stderr, "The job is stored, and a worker will queue it when it can: %s\n",
                error.message);
    redis_free(redis);
}

static int run(struct invocation *call)
{
    const char *tenant = command_option(call, "tenant");
    if (call->operand_count < 1 || call->operand_count > 2)
        return command_misused(call, "give a TYPE, and optionally its args as one word of JSON");
    if (!tenant || !job_tenant_is_valid(tenant))
        return command_misused(call, "--tenant must be a tenant's slug");
    struct error error;
    struct job_order order;
    if (!read_order(call, &order, &error))
        return command_misused(call, "%s", error.message);
    order.job.tenant = tenant;

    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool created = schema_check(pool, &error) && create(pool, call->arena, &order, &error);
    if (created) {
        puts(uuid_text(order.job.id).text);
        relay(pool, tenant);
    }
    db_pool_free(pool);
    if (created)
        return EXIT_SUCCESS;
    return error.kind == ERROR_INVALID ? command_misused(call, "%s", error.message)
                                       : command_failed(&error);
}

const struct command enqueue_command = {
    .name = "enqueue",
    .summary = "Ask for a job, and print its id",
    .operands = "TYPE [JSON]",
    .details =
        "TYPE is noop, http, sql.NAME or run.NAME. JSON is its args: an object, or - to read\n"
        "one from standard input.",
    .options =
        {
            {"tenant", "SLUG", "Whose job it is; required"},
            {"queue", "NAME", "Its queue, which may be a new one"},
            {"lane", "NAME", "A lane within the tenant, for the next four"},
            {"ordered", NULL, "Run the lane's jobs one at a time, in order"},
            {"concurrency", "N", "Run at most N of the lane's jobs at once"},
            {"rate-limit", "N", "Start at most N of the lane's jobs in a period"},
            {"rate-period", "SECONDS", "That period, if not one second"},
            {"run-at", "TIME", "Run it no sooner than this RFC 3339 time"},
            {"unique-key", "KEY", "If an unfinished job has this key, print its id instead"},
            {"max-attempts", "N", "Try it N times, rather than 4"},
            {"timeout", "SECONDS", "The time that each attempt may take"},
        },
    .needs = NEEDS_POSTGRES | NEEDS_REDIS,
    .run = run,
};
