/* A file to import, in any encoding; and a cell that is exported, then imported again. */
#include <sys/mman.h>
#include <unistd.h>

#include "cli/import/cell.h"
#include "cli/import/record.h"
#include "cli/import/sheet.h"
#include "common/base/utf8.h"
#include "ingress/api/csv.h"
#include "tests/fuzz/fuzz.h"

static const struct sheet_column columns[] = {
    {"name", .required = true},
    {"phone", .aliases = (const char *const[]){"số điện thoại", NULL}},
    {"marketing"},
    {0},
};

static struct text_file *open_bytes(struct arena *arena, struct bytes contents, const char *named,
                                    struct error *error)
{
    int memory = memfd_create("fuzz", MFD_CLOEXEC);
    HOLDS(memory >= 0 && write(memory, contents.data, contents.size) == (ssize_t)contents.size);
    struct text_file *file = text_file_open(arena, arena_format(arena, "/proc/self/fd/%d", memory),
                                            named, "windows-1258", error);
    close(memory);
    return file;
}

static void check_cell(struct arena *arena, const char *cell)
{
    HOLDS(fuzz_is_text(cell, SIZE_MAX));
    HOLDS(utf8_is_clean(bytes_of(cell_key(arena, cell))));
    const char *quoted = cell_quote(arena, cell);
    HOLDS(fuzz_is_text(quoted, 400) && !strpbrk(quoted, "\r\n\x1B"));
    bool value;
    HOLDS(!cell_boolean(arena, cell, &value) || !cell_is_null(cell));
}

/* Returns all that was read, as one text. */
static const char *read_rows(struct arena *arena, struct sheet *sheet)
{
    struct buffer *all = buffer_new(arena);
    size_t line = 0;
    for (const struct sheet_row *row; (row = sheet_read(sheet)); line = row->line) {
        HOLDS(row->line > line && fuzz_is_text(row->problem, 200));
        buffer_format(all, "\n%zu", row->line);
        for (size_t i = 0; columns[i].name; i++) {
            if (!row->cells[i])
                continue;
            HOLDS(!row->problem);
            check_cell(arena, row->cells[i]);
            buffer_format(all, " %zu %s", i, row->cells[i]);
        }
    }
    return buffer_text(all);
}

static void check_import(struct arena *arena, struct bytes input)
{
    struct error error;
    struct text_file *file = open_bytes(arena, input, NULL, &error);
    struct sheet *sheet = file ? sheet_open(arena, file, columns, &error) : NULL;
    if (!sheet) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(fuzz_is_text(sheet_ignored_headings(sheet), SIZE_MAX));
    const char *first = read_rows(arena, sheet);
    sheet_rewind(sheet);
    HOLDS(text_equal(read_rows(arena, sheet), first) && file->error.kind == ERROR_NONE);
}

static void check_export(struct arena *arena, const char *text)
{
    struct buffer *out = buffer_new(arena);
    buffer_add_text(out, CSV_MARK "before,");
    size_t start = out->size;
    csv_write_text(out, text);
    buffer_add_text(out, ",after\r\n");
    HOLDS(!strchr("=+-@\t\r", out->data[start + 1]));

    struct text_file *file = open_bytes(arena, buffer_bytes(out), "UTF-8", &(struct error){0});
    HOLDS(file);
    struct record_reader *reader = record_reader_new(arena, file);
    record_reader_restart(reader, ',');
    const struct record *record = record_read(reader);
    HOLDS(record && record->count == 3 && text_equal(record->cells[2], "after"));
    /* Reading unifies line ends and drops the marks around them. */
    if (out->data[start + 1] != '\'' && !strpbrk(text, "\r\n"))
        HOLDS(text_equal(record->cells[1], cell_tidy(arena, bytes_of(text))));
    HOLDS(!record_read(reader));
}

FUZZ_TARGET(csv)
{
    check_import(arena, input);
    check_export(arena, utf8_clean(arena, input, 64));
}
