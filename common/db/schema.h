/* The schema's version, and the migrations that change it. */
#pragma once

#include "common/db/db.h"

struct migration {
    const char *name, *up, *down;
};

/* The migrations built into this program. The one at index N makes version N + 1. */
extern const struct migration schema_migrations[];
extern const int schema_latest_version;

/* Whether a program whose latest is `version` can run after all of our later migrations. */
bool schema_is_additive_after(int version);

/* How a database's schema stands to this program's. */
enum schema_fit {
    SCHEMA_OLDER,
    SCHEMA_SAME,
    SCHEMA_NEWER,    /* only by migrations that older programs can live with */
    SCHEMA_UNUSABLE, /* by one that they cannot, or its migrations are not ours at all */
};

struct schema {
    int version; /* 0 for a database that was never migrated */
    enum schema_fit fit;
    const char *complaint; /* what is wrong and what to do, if it is older or unusable */
};

/* Means nothing if the transaction has failed. */
struct schema schema_read(struct db_transaction *transaction);

/* Fails with ERROR_MISCONFIGURED and the complaint, if there is one. */
MUST_CHECK bool schema_check(struct db_pool *pool, struct error *error);

/* schema_check() for a role's loop. After a success it asks Postgres nothing for half a lease. */
MUST_CHECK bool schema_watch(struct db_pool *pool, struct error *error);

/* Whether the last check that Postgres answered, on any thread, found the schema unusable. */
bool schema_is_unusable(void);

/*
 * Applies all that is missing or, with a negative `steps`, undoes that many migrations. It is one
 * transaction, and concurrent runs take turns. Gives the versions before and after.
 */
#define SCHEMA_UP 0
MUST_CHECK bool schema_migrate(struct db_pool *pool, int steps, int *from, int *to,
                               struct error *error);
