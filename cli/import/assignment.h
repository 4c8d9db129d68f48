/* One row of a legacy table of assignments, checked and made into a task's columns. */
#pragma once

#include "cli/import/date.h"
#include "cli/import/import.h"
#include "common/base/map.h"
#include "common/db/rows.h"

/* Each is a column of the tasks' table too. */
extern const struct sheet_column assignment_columns[];

struct assignment_reader {
    struct import *import;
    struct map *users; /* each user's id, under itself and under their lower-case e-mail address */
    struct map *lines; /* where each id was first seen */
    enum date_order orders[SHEET_MOST_COLUMNS];
    size_t dropped_user_count;
};

/* Reads the whole sheet to settle each column's order of day and month, then rewinds it. */
MUST_CHECK bool assignment_settle_dates(struct assignment_reader *reader);

/* Adds the row to `rows`, all as text, or rejects it. */
void assignment_read(struct assignment_reader *reader, struct arena *arena,
                     const struct sheet_row *row, struct db_rows *rows);
