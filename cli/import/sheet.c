#include "cli/import/sheet.h"

#include "cli/import/cell.h"
#include "cli/import/record.h"
#include "common/base/buffer.h"

enum {
    MOST_RECORDS_ABOVE_HEADER = 100,
    ABSENT = -1,
};

struct header {
    char separator;
    size_t line, width;
    int positions[SHEET_MOST_COLUMNS]; /* of each column among the cells, or ABSENT */
    const char *headings[SHEET_MOST_COLUMNS];
    int match_count;
    const char *missing, *repeated; /* the name of such a column, if there is one */
    const char *ignored;
};

struct sheet {
    struct arena *arena;
    struct text_file *file;
    struct record_reader *reader;
    const struct sheet_column *columns;
    struct header header;
    struct sheet_row row;
};

static int find_heading(struct header *header, const char *const *keys, const char *name)
{
    struct arena scratch = {0};
    const char *wanted = cell_key(&scratch, name);
    int position = ABSENT;
    for (size_t i = 0; i < header->width; i++)
        if (text_equal(keys[i], wanted)) {
            if (position != ABSENT)
                header->repeated = name;
            position = (int)i;
        }
    arena_release(&scratch);
    return position;
}

static void list_ignored(struct sheet *sheet, struct header *header, const struct record *record)
{
    struct buffer *ignored = buffer_new(sheet->arena);
    for (size_t i = 0; i < record->count; i++) {
        bool is_used = !record->cells[i];
        for (size_t column = 0; sheet->columns[column].name; column++)
            is_used |= header->positions[column] == (int)i;
        if (!is_used)
            buffer_format(ignored, "%s%s", ignored->size ? ", " : "",
                          cell_quote(record->arena, record->cells[i]));
    }
    header->ignored = ignored->data;
}

/* Makes `record` the header if it names more columns than any before it. */
static void try_as_header(struct sheet *sheet, const struct record *record, char separator)
{
    struct header header = {.separator = separator, .line = record->line, .width = record->width};
    const char **keys = ARENA_ARRAY(record->arena, const char *, record->width);
    for (size_t i = 0; i < record->width; i++)
        keys[i] = record->cells[i] ? cell_key(record->arena, record->cells[i]) : NULL;

    for (size_t i = 0; sheet->columns[i].name; i++) {
        const struct sheet_column *column = &sheet->columns[i];
        int position = find_heading(&header, keys, column->name);
        for (const char *const *alias = column->aliases; position == ABSENT && alias && *alias;
             alias++)
            position = find_heading(&header, keys, *alias);
        header.positions[i] = position;
        header.match_count += position != ABSENT;
        if (position != ABSENT)
            header.headings[i] = arena_text(sheet->arena, record->cells[position]);
        else if (column->required && !header.missing)
            header.missing = column->name;
    }
    if (header.match_count > sheet->header.match_count) {
        list_ignored(sheet, &header, record);
        sheet->header = header;
    }
}

static bool find_header(struct sheet *sheet, struct error *error)
{
    for (const char *separator = ",;\t|"; *separator; separator++) {
        record_reader_restart(sheet->reader, *separator);
        const struct record *record;
        for (int i = 0; i <= MOST_RECORDS_ABOVE_HEADER && (record = record_read(sheet->reader));
             i++)
            try_as_header(sheet, record, *separator);
    }

    const struct header *header = &sheet->header;
    if (sheet->file->error.kind != ERROR_NONE)
        return fail(error, ERROR_INVALID, "%s", sheet->file->error.message);
    if (header->match_count == 0)
        return fail(error, ERROR_INVALID,
                    "there is no header: none of the first %d rows has a cell \"%s\"",
                    MOST_RECORDS_ABOVE_HEADER + 1, sheet->columns[0].name);
    if (header->missing)
        return fail(error, ERROR_INVALID, "line %zu: the header has no column \"%s\"%s%s",
                    header->line, header->missing, header->ignored ? "; it has " : "",
                    header->ignored ? header->ignored : "");
    return !header->repeated || fail(error, ERROR_INVALID, "line %zu: the header has \"%s\" twice",
                                     header->line, header->repeated);
}

struct sheet *sheet_open(struct arena *arena, struct text_file *file,
                         const struct sheet_column *columns, struct error *error)
{
    struct sheet *sheet = ARENA_NEW(arena, struct sheet);
    *sheet = (struct sheet){
        .arena = arena, .file = file, .reader = record_reader_new(arena, file), .columns = columns};
    if (!find_header(sheet, error))
        return NULL;
    sheet_rewind(sheet);
    return sheet;
}

const char *sheet_ignored_headings(const struct sheet *sheet)
{
    return sheet->header.ignored;
}

void sheet_rewind(struct sheet *sheet)
{
    record_reader_restart(sheet->reader, sheet->header.separator);
    for (const struct record *record; (record = record_read(sheet->reader));)
        if (record->line == sheet->header.line)
            return;
}

/* False for the header again, as in files that were joined, and for the end of a Markdown block. */
static bool arrange(struct sheet *sheet, const struct record *record)
{
    struct sheet_row *row = &sheet->row;
    *row = (struct sheet_row){.line = record->line, .problem = record->problem};
    if (record->count > sheet->header.width)
        row->problem = "it has more cells than the header; is a separator missing its quotes?";
    if (row->problem)
        return true;

    if (record->count == 1 && text_equal(record->cells[0], "```"))
        return false;
    bool is_header = true;
    for (size_t i = 0; sheet->columns[i].name; i++) {
        int position = sheet->header.positions[i];
        if (position != ABSENT && (size_t)position < record->count)
            row->cells[i] = record->cells[position];
        is_header = is_header && text_equal(row->cells[i], sheet->header.headings[i]);
    }
    return !is_header;
}

const struct sheet_row *sheet_read(struct sheet *sheet)
{
    for (const struct record *record; (record = record_read(sheet->reader));)
        if (arrange(sheet, record))
            return &sheet->row;
    return NULL;
}
