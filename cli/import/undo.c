/* Taking back an import of assignments. */
#include <stdio.h>

#include "cli/import/cell.h"
#include "cli/import/import.h"
#include "cli/import/undo.sql.h"
#include "cli/table.h"
#include "common/rules/task.h"

static const char *undo_days(const struct import *import)
{
    return arena_format(import->arena, "%d", TASK_UNDO_DAYS);
}

bool import_list(struct import *import)
{
    struct db_transaction *transaction = db_begin(import->pool, import->arena);
    const struct db_result *found =
        db_query(transaction, sql_list_task_imports,
                 DB_ARGUMENTS({"tenant_id", import->tenant_id}, {"days", undo_days(import)}));
    if (!db_commit(transaction, &import->error))
        return false;
    struct table *table =
        table_new(import->arena, TABLE_HEADINGS("ID", "IMPORTED", "TASKS", "FILE"));
    for (size_t i = 0; i < found->row_count; i++) {
        struct db_row row = db_row(found, i);
        table_add(table, db_text(row, "id"), db_text(row, "time"), db_text(row, "task_count"),
                  db_text(row, "file_name"));
    }
    table_print(table, stdout);
    return true;
}

static void report(const struct import *import, const struct db_result *edited,
                   size_t removed_count, size_t kept_count)
{
    for (size_t i = 0; i < edited->row_count; i++)
        fprintf(stderr, "Edited since the import, and %s: %s %s\n", kept_count ? "kept" : "removed",
                db_text(db_row(edited, i), "id"),
                cell_quote(import->arena, db_text(db_row(edited, i), "title")));
    printf("%sTasks removed: %zu, kept: %zu.%s\n",
           import->is_dry_run ? "Dry run; nothing is stored. " : "", removed_count, kept_count,
           kept_count ? " --force removes those too." : "");
}

static bool refuse_unknown(struct import *import)
{
    return fail(&import->error, ERROR_INVALID,
                "%s has no import %s from the last %d days; see `hookfleet import list`",
                import->tenant, import->operand, TASK_UNDO_DAYS);
}

bool import_undo(struct import *import)
{
    struct uuid id;
    if (!uuid_parse(import->operand, &id))
        return refuse_unknown(import);
    bool is_forced = command_option(import->call, "force") != NULL;
    const char *import_id = arena_text(import->arena, uuid_text(id).text);
    const struct db_argument *arguments =
        DB_ARGUMENTS({"tenant_id", import->tenant_id}, {"import_id", import_id},
                     {"days", undo_days(import)}, {"is_forced", is_forced ? "true" : "false"});

    struct db_transaction *transaction = db_begin_within(import->pool, import->arena, 0);
    if (db_query(transaction, sql_lock_task_import, arguments)->row_count == 0)
        return db_commit(transaction, &import->error) && refuse_unknown(import);
    struct db_row locked = db_row(db_query(transaction, sql_lock_imported_tasks, arguments), 0);
    const struct db_result *edited = db_query(transaction, sql_find_edited_tasks, arguments);
    size_t kept_count = is_forced ? 0 : edited->row_count;
    size_t removed_count = (size_t)db_integer(locked, "count") - kept_count;

    if (!import->is_dry_run) {
        db_send(transaction, sql_remove_imported_tasks, arguments);
        db_send(transaction, sql_shrink_task_import,
                DB_ARGUMENTS({"import_id", import_id},
                             {"kept_count", arena_format(import->arena, "%zu", kept_count)}));
        db_send(transaction, sql_forget_empty_task_import, arguments);
        import_audit(import, transaction, "tasks.import_undone", import_id,
                     arena_format(import->arena, "{\"removedCount\": %zu, \"keptCount\": %zu}",
                                  removed_count, kept_count));
    }
    if (!db_commit(transaction, &import->error))
        return false;
    report(import, edited, removed_count, kept_count);
    return true;
}
