/* A text file in any encoding, as lines of UTF-8. Memory does not grow with the file. */
#pragma once

#include "common/base/arena.h"
#include "common/base/error.h"

#define TEXT_FILE_LONGEST_LINE (1 * MIB)

struct text_file {
    const char *encoding;
    bool is_assumed;              /* nothing marks the encoding but that it is not Unicode */
    size_t line_number;           /* of the line last read */
    struct error error;           /* why reading stopped, if not at the end */
    struct text_decoder *decoder; /* private */
};

/*
 * `path` may be a pipe, or "-" for standard input. A byte-order mark decides the encoding; else
 * `named`, if it is not NULL; else the bytes, if they look like UTF-8 or UTF-16; else `legacy`,
 * without which the file is refused. It is closed with `arena`.
 */
struct text_file *text_file_open(struct arena *arena, const char *path, const char *named,
                                 const char *legacy, struct error *error);

/*
 * The next line, valid until the next call, without its LF, CRLF or CR. Bytes that mean nothing in
 * the encoding come as NUL.
 */
bool text_file_read(struct text_file *file, struct bytes *line);

/* While a place is marked, all that follows it is kept, so that reading can go back there. */
void text_file_mark(struct text_file *file);
void text_file_unmark(struct text_file *file, bool goes_back);

void text_file_rewind(struct text_file *file);

/* How much has been read, from 0 to 1. */
double text_file_progress(const struct text_file *file);
