#include "cli/table.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include "common/base/buffer.h"
#include "common/base/utf8.h"

enum {
    GAP = 2
};

struct cell {
    const char *text;
    int width; /* in a terminal's columns */
};

struct row {
    struct row *next;
    struct cell *cells;
};

struct table {
    struct arena *arena;
    size_t column_count;
    int *widths;
    struct row *rows, **end;
};

static bool is_harmless(UChar32 character)
{
    return character >= 0 &&
           !(U_GET_GC_MASK(character) & (U_GC_CC_MASK | U_GC_ZL_MASK | U_GC_ZP_MASK)) &&
           !u_hasBinaryProperty(character, UCHAR_BIDI_CONTROL);
}

static int width_of(UChar32 character)
{
    if (U_GET_GC_MASK(character) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK))
        return 0;
    int kind = u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH);
    return kind == U_EA_WIDE || kind == U_EA_FULLWIDTH ? 2 : 1;
}

static struct cell cell_of(struct arena *arena, const char *text)
{
    struct buffer *shown = buffer_new(arena);
    int width = 0;
    for (int32_t at = 0, size = (int32_t)strlen(text); at < size;) {
        int32_t start = at;
        UChar32 character;
        U8_NEXT(text, at, size, character);
        if (is_harmless(character)) {
            buffer_add(shown, text + start, (size_t)(at - start));
            width += width_of(character);
        } else {
            buffer_add_text(shown, UTF8_REPLACEMENT);
            width++;
        }
    }
    return (struct cell){buffer_text(shown), width};
}

struct table *table_new(struct arena *arena, const char *const *headings)
{
    struct table *table = ARENA_NEW(arena, struct table);
    table->arena = arena;
    table->end = &table->rows;
    while (headings[table->column_count])
        table->column_count++;
    table->widths = ARENA_ARRAY(arena, int, table->column_count);
    table_add_row(table, headings, table->column_count);
    return table;
}

void table_add_row(struct table *table, const char *const *texts, size_t count)
{
    struct row *row = ARENA_NEW(table->arena, struct row);
    row->cells = ARENA_ARRAY(table->arena, struct cell, table->column_count);
    for (size_t i = 0; i < table->column_count; i++) {
        row->cells[i] = cell_of(table->arena, i < count && texts[i] ? texts[i] : "-");
        table->widths[i] = MAX(table->widths[i], row->cells[i].width);
    }
    *table->end = row;
    table->end = &row->next;
}

void table_print(const struct table *table, FILE *out)
{
    for (const struct row *row = table->rows; row; row = row->next) {
        int padding = 0;
        for (size_t i = 0; i < table->column_count; i++) {
            fprintf(out, "%*s%s", padding, "", row->cells[i].text);
            padding = table->widths[i] - row->cells[i].width + GAP;
        }
        fputc('\n', out);
    }
}
