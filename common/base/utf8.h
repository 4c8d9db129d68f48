/* Turning arbitrary bytes into text that JSON and Postgres accept. */
#pragma once

#include "common/base/arena.h"

#define UTF8_MARK "\xEF\xBB\xBF" /* of byte order */
#define UTF8_REPLACEMENT "\xEF\xBF\xBD"

/* The size of the character that the non-empty `text` begins with, or 0 if it is not UTF-8. */
size_t utf8_character_size(struct bytes text);

/* Whether `text` is UTF-8 with no NUL. */
bool utf8_is_clean(struct bytes text);

/* How many characters the UTF-8 `text` has. */
size_t utf8_length(const char *text);

/* A copy without NULs, with U+FFFD for each invalid byte, cut between characters to `most` bytes.
 */
char *utf8_clean(struct arena *arena, struct bytes text, size_t most);

/* `text` without the byte-order mark that some editors begin a file with. */
struct bytes utf8_without_mark(struct bytes text);
