/* Columns of text, aligned for a terminal. */
#pragma once

#include <stdio.h>

#include "common/base/arena.h"

struct table;

/* `headings` ends with NULL, as TABLE_HEADINGS("QUEUE", "READY") does. */
#define TABLE_HEADINGS(...) ((const char *const[]){__VA_ARGS__, NULL})
struct table *table_new(struct arena *arena, const char *const *headings);

/*
 * Adds a row, with one text for each heading. NULL shows as "-". The text is copied, and whatever
 * a terminal would obey rather than show is replaced.
 */
#define table_add(table, ...)                                                                      \
    table_add_row(table, (const char *const[]){__VA_ARGS__},                                       \
                  COUNT_OF(((const char *const[]){__VA_ARGS__})))
void table_add_row(struct table *table, const char *const *texts, size_t count);

void table_print(const struct table *table, FILE *out);
