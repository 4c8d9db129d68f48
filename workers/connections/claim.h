/* A run's claim on its connection. Private to workers/connections. Each needs the row locked. */
#pragma once

#include "workers/connections/connection.h"

/* Whether a job may take it: nobody has it, or that same job did before it was cut off. */
bool claim_is_free(const struct connection *connection, struct uuid job_id);

/* Takes or renews it. */
void claim_take(struct db_transaction *transaction, const struct connection *connection,
                struct uuid job_id, struct uuid token);

/* `put_off` is the run's job if that is snoozed, and otherwise NULL. */
void claim_release(struct db_transaction *transaction, const struct connection *connection,
                   const struct job *put_off);

/* Stores a sync's result, which has `status` and `error`, as the last, and leaves SYNCING. */
void claim_end_sync(struct db_transaction *transaction, struct connection *connection,
                    const json_t *result);

/* Ends a run that will not end by itself. */
void claim_end_orphan(struct db_transaction *transaction, struct connection *connection);
