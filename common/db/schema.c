#include "common/db/schema.h"

#include <stdatomic.h>

#include "common/base/clock.h"
#include "common/db/schema.sql.h"
#include "common/settings.h"
#include "migrations/all.h"

const struct migration schema_migrations[] = {MIGRATIONS};
const int schema_latest_version = COUNT_OF(schema_migrations);

/* What a migration begins with if programs from before it can go on running after it. */
#define ADDITIVE_MARK "-- Additive"

static atomic_bool is_unusable;

static bool is_additive(const struct migration *migration)
{
    return text_starts_with(migration->up, ADDITIVE_MARK);
}

bool schema_is_additive_after(int version)
{
    while (version < schema_latest_version && is_additive(&schema_migrations[version]))
        version++;
    return version >= schema_latest_version;
}

/* Why this program cannot run on a database that has `row` as its migration number `version`. */
static const char *objection_to(struct arena *arena, struct db_row row, int version)
{
    const char *name = db_text(row, "name");
    if (version > schema_latest_version)
        return db_boolean(row, "is_additive")
                   ? NULL
                   : arena_format(arena,
                                  "the database has the migration %s, which this program is too "
                                  "old for: upgrade hookfleet",
                                  name);
    const char *ours = schema_migrations[version - 1].name;
    if (text_equal(name, ours))
        return NULL;
    return arena_format(arena,
                        "the database has the migration %s where this program has %s: "
                        "use the hookfleet that migrated it",
                        name, ours);
}

struct schema schema_read(struct db_transaction *transaction)
{
    const struct db_result *applied = db_query(transaction, sql_find_migrations_table, NULL);
    if (applied->row_count > 0)
        applied = db_query(transaction, sql_list_migrations, NULL);

    int version = (int)applied->row_count;
    for (int i = 0; i < version; i++) {
        const char *objection = objection_to(transaction->arena, db_row(applied, (size_t)i), i + 1);
        if (objection)
            return (struct schema){version, SCHEMA_UNUSABLE, objection};
    }
    if (version >= schema_latest_version)
        return (struct schema){version,
                               version == schema_latest_version ? SCHEMA_SAME : SCHEMA_NEWER};
    return (struct schema){
        version, SCHEMA_OLDER,
        arena_format(transaction->arena,
                     "the database's schema is at version %d and this program needs %d: "
                     "run `hookfleet migrate`",
                     version, schema_latest_version)};
}

bool schema_check(struct db_pool *pool, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin_within(pool, &arena, settings.store_timeout_ms);
    struct schema schema = schema_read(transaction);
    bool answered = db_commit(transaction, error);
    if (answered)
        is_unusable = schema.fit == SCHEMA_UNUSABLE;
    if (answered && schema.complaint)
        error_set(error, ERROR_MISCONFIGURED, "%s", schema.complaint);
    arena_release(&arena);
    return answered && !schema.complaint;
}

bool schema_watch(struct db_pool *pool, struct error *error)
{
    static _Thread_local int64_t due_ms;
    if (clock_monotonic_ms() < due_ms && !is_unusable)
        return true;
    if (!schema_check(pool, error))
        return false;
    due_ms = clock_monotonic_ms() + settings.lease_ms / 2;
    return true;
}

bool schema_is_unusable(void)
{
    return is_unusable;
}

static void step(struct db_transaction *transaction, int version, bool up)
{
    const struct migration *migration = &schema_migrations[version - 1];
    if (!db_script(transaction, up ? migration->up : migration->down))
        error_set(&transaction->error, transaction->error.kind, "migration %s: %s", migration->name,
                  transaction->error.message);
    db_query(transaction, up ? sql_record_migration : sql_forget_migration,
             DB_ARGUMENTS({"version", arena_format(transaction->arena, "%d", version)},
                          {"name", migration->name},
                          {"is_additive", is_additive(migration) ? "true" : "false"}));
}

bool schema_migrate(struct db_pool *pool, int steps, int *from, int *to, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin_within(pool, &arena, 0);
    db_send(transaction, sql_lock_migrations, NULL);
    struct schema schema = schema_read(transaction);
    int version = *from = schema.version;
    if (version == 0)
        db_script(transaction, sql_create_migrations_table);

    *to = steps == SCHEMA_UP ? MAX(version, schema_latest_version) : MAX(version + steps, 0);
    if (*to < version && version > schema_latest_version)
        error_set(&transaction->error, ERROR_INVALID,
                  "the schema is at version %d, which only a newer hookfleet can undo", version);
    else if (schema.fit == SCHEMA_UNUSABLE)
        error_set(&transaction->error, ERROR_INVALID, "%s", schema.complaint);
    while (version < *to && !db_failed(transaction))
        step(transaction, ++version, true);
    while (version > *to && !db_failed(transaction))
        step(transaction, version--, false);

    bool committed = db_commit(transaction, error);
    arena_release(&arena);
    return committed;
}
