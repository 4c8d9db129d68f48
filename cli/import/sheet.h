/* CSV as spreadsheets save it, a row at a time, with its cells in the order that the caller wants.
 */
#pragma once

#include "cli/import/text_file.h"

enum {
    SHEET_MOST_COLUMNS = 32
};

/* Headings match whatever their case, spaces and punctuation: "Assignee ID" is assignee_id. */
struct sheet_column {
    const char *name;
    bool required;
    const char *const *aliases; /* taken if no heading is `name`; ends with NULL */
};

struct sheet_row {
    size_t line;         /* where it begins */
    const char *problem; /* why it cannot be read; if so, it has no cells */

    /* Trimmed and in NFC. NULL if the cell is empty, or the file has no such column. */
    const char *cells[SHEET_MOST_COLUMNS];
};

struct sheet;

/* Finds the separator, and the header below any titles. `columns` ends with {0}. */
struct sheet *sheet_open(struct arena *arena, struct text_file *file,
                         const struct sheet_column *columns, struct error *error);

/* The headings that match no column, as a list to print, or NULL. */
const char *sheet_ignored_headings(const struct sheet *sheet);

/*
 * The next row that is neither blank nor the header again; valid until the next call. NULL at the
 * end, or if the file has failed.
 */
const struct sheet_row *sheet_read(struct sheet *sheet);

/* Goes back to the first row. */
void sheet_rewind(struct sheet *sheet);
