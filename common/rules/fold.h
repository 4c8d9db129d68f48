/* Comparing names as a reader would. Thread-safe. */
#pragma once

#include "common/base/arena.h"

/* The part of the UTF-8 `text` that is left without the white space, of any script, around it. */
struct bytes fold_trim(struct bytes text);

/*
 * `text` trimmed, case-folded and in one Unicode form, so that two spellings of a name come out
 * equal. Accents still count.
 */
const char *fold_text(struct arena *arena, const char *text);
