#include "common/db/schema.h"

#include "common/db/schema.sql.h"
#include "common/settings.h"
#include "migrations/all.h"

const struct migration schema_migrations[] = {MIGRATIONS};
const int schema_latest_version = COUNT_OF(schema_migrations);

int schema_version(struct db_transaction *transaction)
{
    if (db_query(transaction, sql_find_migrations_table, NULL)->row_count == 0)
        return 0;
    return (int)db_integer(db_row(db_query(transaction, sql_read_version, NULL), 0), "version");
}

bool schema_check(struct db_pool *pool, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin_within(pool, &arena, settings.store_timeout_ms);
    int version = schema_version(transaction);
    bool answered = db_commit(transaction, error);
    arena_release(&arena);
    if (answered && version < schema_latest_version)
        return fail(error, ERROR_MISCONFIGURED,
                    "the database's schema is at version %d and this program needs %d: "
                    "run `hookfleet migrate`",
                    version, schema_latest_version);
    return answered;
}

static void step(struct db_transaction *transaction, int version, bool up)
{
    const struct migration *migration = &schema_migrations[version - 1];
    if (!db_script(transaction, up ? migration->up : migration->down))
        error_set(&transaction->error, transaction->error.kind, "migration %s: %s", migration->name,
                  transaction->error.message);
    db_query(transaction, up ? sql_record_migration : sql_forget_migration,
             DB_ARGUMENTS({"version", arena_format(transaction->arena, "%d", version)},
                          {"name", migration->name}));
}

bool schema_migrate(struct db_pool *pool, int steps, int *from, int *to, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin_within(pool, &arena, 0);
    db_send(transaction, sql_lock_migrations, NULL);
    int version = *from = schema_version(transaction);
    if (version == 0)
        db_script(transaction, sql_create_migrations_table);

    *to = steps == SCHEMA_UP ? MAX(version, schema_latest_version) : MAX(version + steps, 0);
    if (*to < version && version > schema_latest_version)
        error_set(&transaction->error, ERROR_INVALID,
                  "the schema is at version %d, which only a newer hookfleet can undo", version);
    while (version < *to && !db_failed(transaction))
        step(transaction, ++version, true);
    while (version > *to && !db_failed(transaction))
        step(transaction, version--, false);

    bool committed = db_commit(transaction, error);
    arena_release(&arena);
    return committed;
}
