/* Assignments become tasks in one transaction, which commits only if every row is accounted for. */
#include <stdio.h>

#include "cli/import/assignment.h"
#include "cli/import/assignments.sql.h"
#include "common/base/json.h"
#include "common/rules/fold.h"
#include "common/rules/task.h"

enum {
    BATCH_SIZE = 1000
};

struct transfer {
    struct import *import;
    struct db_transaction *transaction;
    const struct db_argument *arguments;
    const char *id;
    struct assignment_reader reader;
    size_t known_count; /* rows whose id is a task's already */
};

static struct map *read_users(struct transfer *transfer)
{
    struct arena *arena = transfer->import->arena;
    struct map *users = map_new(arena);
    const struct db_result *found =
        db_query(transfer->transaction, sql_read_importable_users, transfer->arguments);
    for (size_t i = 0; i < found->row_count; i++) {
        char *id = arena_text(arena, db_text(db_row(found, i), "id"));
        const char *email = db_text(db_row(found, i), "email");
        map_put(users, bytes_of(id), id);
        if (email)
            map_put(users, bytes_of(fold_text(arena, email)), id);
    }
    return users;
}

/* Returns whether there may be more. After a rejection it only looks for further ones. */
static bool transfer_batch(struct transfer *transfer)
{
    struct import *import = transfer->import;
    struct arena arena = {0};
    struct db_rows *rows = db_rows_new(&arena);
    const struct sheet_row *row = NULL;
    for (size_t i = 0; i < BATCH_SIZE && (row = import_read(import)); i++)
        assignment_read(&transfer->reader, &arena, row, rows);

    if (import->rejected_count == 0) {
        const struct db_result *known = db_send_rows(
            transfer->transaction, sql_count_known_assignments, rows, transfer->arguments);
        if (!import->is_dry_run)
            db_send_rows(transfer->transaction, sql_insert_assignments, rows, transfer->arguments);
        db_wait(transfer->transaction);
        transfer->known_count += (size_t)db_integer(db_row(known, 0), "count");
    }
    arena_release(&arena);
    return row && !db_failed(transfer->transaction);
}

static bool record(struct transfer *transfer, size_t new_count)
{
    struct import *import = transfer->import;
    struct db_row recorded =
        db_row(db_query(transfer->transaction, sql_record_task_import, transfer->arguments), 0);
    size_t stored_count = (size_t)db_integer(recorded, "task_count");
    if (stored_count != new_count && !db_failed(transfer->transaction))
        return fail(&import->error, ERROR_FAILED,
                    "the file has %zu new tasks, but %zu were stored; nothing was imported",
                    new_count, stored_count);

    json_t *details = json_pack("{ss, sI}", "file", import_file_name(import), "createdCount",
                                (json_int_t)new_count);
    import_audit(import, transfer->transaction, "tasks.imported", transfer->id,
                 json_text(import->arena, json_keep(import->arena, details)));
    /* Until autovacuum came by, the lists would be planned for the table as it was. */
    db_send(transfer->transaction, sql_analyze_tasks, NULL);
    return true;
}

static void report(const struct transfer *transfer, size_t new_count)
{
    const struct import *import = transfer->import;
    printf("%sRows read: %zu. Tasks created: %zu, already there: %zu.\n",
           import->is_dry_run ? "Dry run; nothing is stored. " : "", import->row_count, new_count,
           transfer->known_count);
    if (transfer->reader.dropped_user_count)
        printf("Fields left empty for an unknown user: %zu.\n",
               transfer->reader.dropped_user_count);
    if (new_count > 0 && !import->is_dry_run)
        printf("For %d days, this undoes it: hookfleet import undo %s --tenant %s\n",
               TASK_UNDO_DAYS, transfer->id, import->tenant);
}

static bool transfer_all(struct transfer *transfer)
{
    struct import *import = transfer->import;
    db_send(transfer->transaction, sql_prefer_task_probes, NULL);
    if (!import->is_dry_run)
        db_send(transfer->transaction, sql_lock_task_imports, transfer->arguments);
    transfer->reader.users = read_users(transfer);
    for (bool is_going = !db_failed(transfer->transaction); is_going;)
        is_going = transfer_batch(transfer);
    if (!import_finish_reading(import))
        return false;
    if (import->rejected_count)
        return fail(&import->error, ERROR_INVALID,
                    "%zu of %zu rows were rejected, so nothing was imported",
                    import->rejected_count, import->row_count);

    size_t new_count = import->row_count - transfer->known_count;
    if ((new_count > 0 && !import->is_dry_run && !record(transfer, new_count)) ||
        !db_commit(transfer->transaction, &import->error))
        return false;
    report(transfer, new_count);
    return true;
}

bool import_assignments(struct import *import)
{
    struct transfer transfer = {.import = import,
                                .id = arena_text(import->arena, uuid_text(uuid_new()).text),
                                .reader = {.import = import, .lines = map_new(import->arena)}};
    if (!import_open(import, assignment_columns) || !assignment_settle_dates(&transfer.reader))
        return false;
    transfer.arguments = DB_ARGUMENTS({"tenant_id", import->tenant_id}, {"import_id", transfer.id},
                                      {"file_name", import_file_name(import)});
    transfer.transaction = db_begin_within(import->pool, import->arena, 0);
    bool done = transfer_all(&transfer);
    db_rollback(transfer.transaction);
    return done;
}
