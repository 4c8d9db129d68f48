#include <stdlib.h>

#include "cli/commands.h"
#include "common/db/schema.h"
#include "common/settings.h"

static bool print_status(struct db_pool *pool, struct arena *arena, struct error *error)
{
    struct db_transaction *transaction = db_begin(pool, arena);
    struct schema schema = schema_read(transaction);
    if (!db_commit(transaction, error))
        return false;
    if (schema.fit == SCHEMA_UNUSABLE)
        return fail(error, ERROR_MISCONFIGURED, "%s", schema.complaint);
    for (int i = 0; i < schema_latest_version; i++)
        printf("%s  %s\n", i < schema.version ? "applied" : "pending", schema_migrations[i].name);
    if (schema.fit == SCHEMA_NEWER)
        printf("A newer hookfleet has applied %d more, which this one can run with.\n",
               schema.version - schema_latest_version);
    if (schema.version > 0 && schema.fit == SCHEMA_OLDER)
        puts(schema_is_additive_after(schema.version)
                 ? "Older programs can go on running after these."
                 : "Older programs cannot run after these: stop their workers and schedulers "
                   "first.");
    return true;
}

static bool migrate(struct db_pool *pool, int steps, struct error *error)
{
    int from, to;
    if (!schema_migrate(pool, steps, &from, &to, error))
        return false;
    for (int i = from; i < to; i++)
        printf("applied  %s\n", schema_migrations[i].name);
    for (int i = from - 1; i >= to; i--)
        printf("undone   %s\n", schema_migrations[i].name);
    printf("The schema is at version %d.\n", to);
    return true;
}

static int run(struct invocation *call)
{
    const char *action = call->operand_count ? call->operands[0] : "up";
    bool down = text_equal(action, "down"), status = text_equal(action, "status");
    int64_t count = 0;
    if (!down && !status && !text_equal(action, "up"))
        return command_misused(call, "unknown action \"%s\"", action);
    if (down && (call->operand_count != 2 || !integer_parse(call->operands[1], 1, 9999, &count)))
        return command_misused(call, "down takes the number of migrations to undo");
    if (!down && call->operand_count > 1)
        return command_misused(call, "unexpected argument \"%s\"", call->operands[1]);

    struct error error;
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool done = status ? print_status(pool, call->arena, &error)
                       : migrate(pool, down ? (int)-count : SCHEMA_UP, &error);
    db_pool_free(pool);
    return done ? EXIT_SUCCESS : command_failed(&error);
}

const struct command migrate_command = {
    .name = "migrate",
    .summary = "Bring the database's schema up to date, or take it back",
    .operands = "[up | down N | status]",
    .details = "It is safe to run twice, and from several hosts at once.\n"
               "`down N` undoes the last N migrations and drops the data that they hold.",
    .needs = NEEDS_POSTGRES,
    .run = run,
};
