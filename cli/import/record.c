#include "cli/import/record.h"

#include <csv.h>

#include "cli/import/cell.h"
#include "common/base/buffer.h"

struct record_reader {
    struct text_file *file;
    struct csv_parser parser;
    char separator;

    struct arena arena;
    struct buffer cells; /* of pointers */
    struct record record;
    bool is_complete;
};

static void release_reader(void *object)
{
    struct record_reader *reader = object;
    csv_free(&reader->parser);
    buffer_free(&reader->cells);
    arena_release(&reader->arena);
}

struct record_reader *record_reader_new(struct arena *arena, struct text_file *file)
{
    struct record_reader *reader = ARENA_NEW(arena, struct record_reader);
    reader->file = file;
    arena_defer(arena, release_reader, reader);
    return reader;
}

static void reset_parser(struct record_reader *reader)
{
    csv_free(&reader->parser);
    csv_init(&reader->parser, CSV_REPALL_NL);
    csv_set_delim(&reader->parser, (unsigned char)reader->separator);
    csv_set_blk_size(&reader->parser, 16 * KIB);
}

void record_reader_restart(struct record_reader *reader, char separator)
{
    reader->separator = separator;
    reset_parser(reader);
    text_file_rewind(reader->file);
}

static void take_cell(void *data, size_t size, void *object)
{
    struct record_reader *reader = object;
    const char *cell = size ? cell_tidy(&reader->arena, (struct bytes){data, size}) : NULL;
    buffer_add(&reader->cells, (const void *)&cell, sizeof cell);
    reader->record.width++;
    if (cell)
        reader->record.count = reader->record.width;
}

static void end_record(int terminator, void *object)
{
    (void)terminator;
    ((struct record_reader *)object)->is_complete = true;
}

static bool parse_line(struct record_reader *reader, struct bytes line, unsigned char options)
{
    if (memchr(line.data, '\0', line.size))
        reader->record.problem =
            arena_format(&reader->arena, "it holds bytes that are not %s text; see --encoding",
                         reader->file->encoding);
    csv_set_opts(&reader->parser, CSV_REPALL_NL | options);
    return csv_parse(&reader->parser, line.data, line.size, take_cell, end_record, reader) ==
               line.size &&
           csv_parse(&reader->parser, "\n", 1, take_cell, end_record, reader) == 1;
}

/*
 * A quote that is still open at the end of a line is a cell of several lines, or a stray that would
 * swallow the rows below. It is taken for the first only if all that follows is strictly right.
 */
static void parse_further_lines(struct record_reader *reader)
{
    text_file_mark(reader->file);
    struct bytes line;
    for (size_t size = 0; !reader->is_complete && size <= TEXT_FILE_LONGEST_LINE;
         size += line.size + 1)
        if (!text_file_read(reader->file, &line) || !parse_line(reader, line, CSV_STRICT))
            break;
    text_file_unmark(reader->file, !reader->is_complete);
    if (!reader->is_complete) {
        reader->record.problem = "a quote is not closed, or text follows the closing quote";
        reset_parser(reader);
    }
}

const struct record *record_read(struct record_reader *reader)
{
    struct record *record = &reader->record;
    for (struct bytes line; text_file_read(reader->file, &line);) {
        arena_release(&reader->arena);
        *record = (struct record){.arena = &reader->arena, .line = reader->file->line_number};
        reader->cells.size = 0;
        reader->is_complete = false;
        if (!parse_line(reader, line, 0) || !reader->is_complete)
            parse_further_lines(reader);

        record->cells = (const char **)reader->cells.data;
        if (record->problem)
            record->count = record->width = 0;
        if (record->problem || record->count > 0)
            return record;
    }
    return NULL;
}
