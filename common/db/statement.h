/* From `:name` in SQL to the numbered parameters that libpq takes. Private to common/db. */
#pragma once

#include "common/db/db.h"

enum {
    DB_MOST_PARAMETERS = 64
};

struct db_statement {
    const char *sql;
    int count;
    unsigned types[DB_MOST_PARAMETERS];
    const char *values[DB_MOST_PARAMETERS];
    int sizes[DB_MOST_PARAMETERS];
    int formats[DB_MOST_PARAMETERS];
};

/* Casts, quoted text and `--` comments are left alone. Fails for a name with no argument. */
MUST_CHECK bool db_statement_bind(struct db_statement *statement, struct arena *arena,
                                  const char *sql, const struct db_argument *arguments,
                                  struct error *error);
