/* What people write in a spreadsheet's cells. All text is UTF-8. */
#pragma once

#include "common/base/arena.h"

/* Trimmed, in NFC, and out of the ="…" that keeps Excel from making it a number. NULL if empty. */
const char *cell_tidy(struct arena *arena, struct bytes text);

/* Case-folded, without spaces or ASCII punctuation: "In Progress" and "in_progress" have one key.
 */
const char *cell_key(struct arena *arena, const char *text);

/* The one of `choices`, which ends with NULL, that has the same key as `text`; or NULL. */
const char *cell_choice(struct arena *arena, const char *text, const char *const *choices);

/* Reads true, yes, 1 and their opposites, also as a few other languages' spreadsheets write them.
 */
MUST_CHECK bool cell_boolean(struct arena *arena, const char *text, bool *value);

/* Whether it is how a database or a spreadsheet writes "no value", such as NULL or #N/A. */
bool cell_is_null(const char *text);

/* The same for free text, where "None" or "Na" is what someone wrote. */
bool cell_is_null_mark(const char *text);

/* The start of `text` in quotes, with nothing that a terminal would obey. */
const char *cell_quote(struct arena *arena, const char *text);
