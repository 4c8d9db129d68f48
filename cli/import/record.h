/* The records of a CSV file, through libcsv. One that is malformed costs only its first line. */
#pragma once

#include "cli/import/text_file.h"

struct record {
    struct arena *arena; /* released when the next is read */
    size_t line;         /* where it begins */
    const char *problem; /* why it has no cells */
    const char **cells;  /* as cell_tidy() leaves them */
    size_t count;        /* up to the last that is not empty */
    size_t width;        /* with the empty ones after that */
};

struct record_reader *record_reader_new(struct arena *arena, struct text_file *file);

/* Goes to the start of the file, to read it with this separator. */
void record_reader_restart(struct record_reader *reader, char separator);

/* The next record that is not blank, or NULL. */
const struct record *record_read(struct record_reader *reader);
