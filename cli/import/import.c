#include "cli/import/import.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/import/import.sql.h"
#include "common/base/clock.h"
#include "common/base/utf8.h"

enum {
    BAR_WIDTH = 40,
    ROWS_BETWEEN_LOOKS = 1000,
    BAR_INTERVAL_MS = 100,
};

bool import_find_tenant(struct import *import)
{
    struct db_transaction *transaction = db_begin(import->pool, import->arena);
    const char *slug = utf8_clean(import->arena, bytes_of(import->tenant), KIB);
    struct db_row found =
        db_row(db_query(transaction, sql_find_importing_tenant, DB_ARGUMENTS({"slug", slug})), 0);
    if (!db_commit(transaction, &import->error))
        return false;
    import->tenant_id = db_text(found, "id");
    import->time_zone = db_text(found, "time_zone");
    import->phone_region = db_text(found, "phone_region");
    return import->tenant_id ||
           fail(&import->error, ERROR_INVALID, "there is no tenant \"%s\"", slug);
}

static bool blame_file(struct import *import, const struct error *cause)
{
    return fail(&import->error, cause->kind, "%s: %s", import->operand, cause->message);
}

bool import_open(struct import *import, const struct sheet_column *columns)
{
    /* Vietnamese Windows has one code page. Elsewhere there are too many to guess. */
    const char *legacy = text_equal(import->phone_region, "VN") ? "windows-1258" : NULL;
    struct error error;
    import->file = text_file_open(import->arena, import->operand,
                                  command_option(import->call, "encoding"), legacy, &error);
    import->sheet = import->file ? sheet_open(import->arena, import->file, columns, &error) : NULL;
    if (!import->sheet)
        return blame_file(import, &error);

    if (import->file->is_assumed)
        fprintf(stderr, "The file is not UTF-8, so it is read as %s; --encoding names another.\n",
                import->file->encoding);
    if (sheet_ignored_headings(import->sheet))
        fprintf(stderr, "Ignored columns: %s\n", sheet_ignored_headings(import->sheet));
    return true;
}

static void draw_progress(struct import *import)
{
    int64_t now_ms = clock_monotonic_ms();
    if (now_ms - import->progress_drawn_ms < BAR_INTERVAL_MS || !isatty(STDERR_FILENO))
        return;
    import->progress_drawn_ms = now_ms;
    double progress = text_file_progress(import->file);
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '#', (size_t)(progress * BAR_WIDTH));
    fprintf(stderr, "\r[%-*s] %3.0f%%  %zu rows", BAR_WIDTH, bar, 100 * progress,
            import->row_count);
}

static void erase_progress(struct import *import)
{
    if (import->progress_drawn_ms)
        fputs("\r\x1B[K", stderr);
    import->progress_drawn_ms = 0;
}

const struct sheet_row *import_read(struct import *import)
{
    for (const struct sheet_row *row; (row = sheet_read(import->sheet));) {
        if (++import->row_count % ROWS_BETWEEN_LOOKS == 0)
            draw_progress(import);
        if (!row->problem)
            return row;
        import_report_rejection(import, row->line, "%s", row->problem);
    }
    return NULL;
}

bool import_finish_reading(struct import *import)
{
    erase_progress(import);
    return import->error.kind == ERROR_NONE &&
           (import->file->error.kind == ERROR_NONE || blame_file(import, &import->file->error));
}

void import_warn(struct import *import, size_t line, const char *cause)
{
    erase_progress(import);
    fprintf(stderr, "line %zu: %s\n", line, cause);
}

void import_report_rejection(struct import *import, size_t line, const char *format, ...)
{
    char cause[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    import_warn(import, line, cause);
    import->rejected_count++;
}

void import_audit(const struct import *import, struct db_transaction *transaction,
                  const char *action, const char *object_id, const char *details)
{
    db_send(transaction, sql_audit_import,
            DB_ARGUMENTS({"tenant_id", import->tenant_id}, {"action", action},
                         {"object_id", object_id}, {"details", details}));
}

const char *import_file_name(const struct import *import)
{
    return utf8_clean(import->arena, bytes_of(basename(import->operand)), KIB);
}
