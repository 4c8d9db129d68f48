#include "workers/pancake/state.h"

#include "workers/pancake/state.sql.h"

struct db_result *pancake_state_send(struct db_transaction *transaction,
                                     const struct connection *connection, const char *sql,
                                     const struct db_argument *more)
{
    size_t count = 0;
    while (more && more[count].name)
        count++;
    struct arena *arena = transaction->arena;
    struct db_argument *all = ARENA_ARRAY(arena, struct db_argument, count + 3);
    all[0] = (struct db_argument){"id", arena_text(arena, uuid_text(connection->id).text)};
    all[1] =
        (struct db_argument){"tenant_id", arena_text(arena, uuid_text(connection->tenant_id).text)};
    for (size_t i = 0; i < count; i++)
        all[i + 2] = more[i];
    return db_send(transaction, sql, all);
}

struct db_result *pancake_state_query(struct db_transaction *transaction,
                                      const struct connection *connection, const char *sql,
                                      const struct db_argument *more)
{
    struct db_result *result = pancake_state_send(transaction, connection, sql, more);
    db_wait(transaction);
    return result;
}

bool pancake_state_open(struct db_transaction *transaction, const struct connection *connection)
{
    const struct db_result *opened =
        pancake_state_query(transaction, connection, sql_open_pancake_state, NULL);
    return db_boolean(db_row(opened, 0), "is_switched_on");
}
