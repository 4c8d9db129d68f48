/* The schema's version, and the migrations that change it. */
#pragma once

#include "common/db/db.h"

struct migration {
    const char *name, *up, *down;
};

/* The migrations built into this program. The one at index N makes version N + 1. */
extern const struct migration schema_migrations[];
extern const int schema_latest_version;

/* 0 for a database that was never migrated. */
int schema_version(struct db_transaction *transaction);

/* Fails with ERROR_MISCONFIGURED, saying what to run, if the schema is older than this program. */
MUST_CHECK bool schema_check(struct db_pool *pool, struct error *error);

/*
 * Applies all that is missing or, with a negative `steps`, undoes that many migrations. It is one
 * transaction, and concurrent runs take turns. Gives the versions before and after.
 */
#define SCHEMA_UP 0
MUST_CHECK bool schema_migrate(struct db_pool *pool, int steps, int *from, int *to,
                               struct error *error);
