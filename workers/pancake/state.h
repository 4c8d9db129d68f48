/* A connection's row in pancake_states, which the lock on the connection guards. */
#pragma once

#include "workers/connections/connection.h"

/* Makes the row if there is none. Returns whether the tenant and the connection take leads. */
bool pancake_state_open(struct db_transaction *transaction, const struct connection *connection);

/* db_send() with the connection's :id and :tenant_id, and `more` if any. */
struct db_result *pancake_state_send(struct db_transaction *transaction,
                                     const struct connection *connection, const char *sql,
                                     const struct db_argument *more);

/* pancake_state_send(), then db_wait(). */
struct db_result *pancake_state_query(struct db_transaction *transaction,
                                      const struct connection *connection, const char *sql,
                                      const struct db_argument *more);
