#include <stdlib.h>

#include "cli/commands.h"
#include "cli/import/date.h"
#include "cli/import/import.h"
#include "common/db/schema.h"
#include "common/settings.h"

static const struct action {
    const char *name;
    const char *operand; /* NULL if it takes none */
    const char *options; /* that it takes besides --tenant, each between spaces */
    bool (*run)(struct import *import);
} actions[] = {
    {"accounts", "a file", " dry-run encoding ", import_accounts},
    {"assignments", "a file", " dry-run encoding date-order drop-unknown-users ",
     import_assignments},
    {"list", NULL, "", import_list},
    {"undo", "an import's id", " dry-run force ", import_undo},
};

static int check_usage(struct invocation *call, const struct action *action)
{
    if (call->operand_count != (action->operand ? 2 : 1))
        return command_misused(call, "%s takes %s", action->name,
                               action->operand ? action->operand : "no argument");
    if (!command_option(call, "tenant"))
        return command_misused(call, "--tenant is required");
    for (const struct command_option *option = call->command->options + 1; option->name; option++)
        if (command_option(call, option->name) &&
            !strstr(action->options, arena_format(call->arena, " %s ", option->name)))
            return command_misused(call, "%s does not take --%s", action->name, option->name);
    const char *order = command_option(call, "date-order");
    if (order && !date_order_parse(order, &(enum date_order){0}))
        return command_misused(call, "--date-order must be dmy, mdy or ymd");
    return EXIT_SUCCESS;
}

static int run(struct invocation *call)
{
    const struct action *action = NULL;
    for (size_t i = 0; i < COUNT_OF(actions) && call->operand_count > 0; i++)
        if (text_equal(call->operands[0], actions[i].name))
            action = &actions[i];
    if (!action)
        return command_misused(call, "say which of accounts, assignments, list and undo");
    if (check_usage(call, action) != EXIT_SUCCESS)
        return EXIT_USAGE;

    struct import import = {.call = call,
                            .arena = call->arena,
                            .pool = db_pool_new(settings.database_url, 1),
                            .tenant = command_option(call, "tenant"),
                            .operand = action->operand ? call->operands[1] : NULL,
                            .is_dry_run = command_option(call, "dry-run") != NULL};
    bool done = schema_check(import.pool, &import.error) && import_find_tenant(&import) &&
                action->run(&import);
    db_pool_free(import.pool);
    if (!done)
        return command_failed(&import.error);
    return import.rejected_count ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command import_command = {
    .name = "import",
    .summary = "Import accounts or assignments from CSV, or undo an import of assignments",
    .operands = "(accounts FILE | assignments FILE | list | undo ID)",
    .details =
        "Accounts have the columns name and phone, and optionally email and marketing. Rows that\n"
        "are rejected are reported, the rest are imported, and the exit status is 1.\n"
        "Assignments become tasks, all or none. They need the column id, and may have any other "
        "of\n"
        "a task's fields. `list` shows the imports of assignments that `undo` can still take "
        "back.\n"
        "A second run of either import changes nothing. FILE may be - for standard input.",
    .options = {{"tenant", "SLUG", "The tenant to import into"},
                {"dry-run", NULL, "Report what would happen, and change nothing"},
                {"encoding", "NAME", "The file's encoding, such as windows-1252, if not Unicode"},
                {"date-order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2026"},
                {"drop-unknown-users", NULL,
                 "Leave a field empty if it names no user of the tenant"},
                {"force", NULL, "With undo, also remove the tasks that have been edited since"}},
    .needs = NEEDS_POSTGRES,
    .run = run,
};
