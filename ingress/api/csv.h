/* Writing CSV that is safe to open in a spreadsheet. */
#pragma once

#include "common/base/buffer.h"
#include "common/base/utf8.h"

/* Begins a file. Without it, Excel does not read UTF-8. */
#define CSV_MARK UTF8_MARK

/*
 * Writes one field, quoted; NULL is an empty one. Text that a spreadsheet would take for a formula
 * gets an apostrophe in front.
 */
void csv_write_text(struct buffer *out, const char *text);
