/* Lending out a pool's connections. Private to common/db. */
#pragma once

#include <libpq-fe.h>

#include "common/db/db.h"

/* A non-blocking connection in pipeline mode, or NULL if none can be made. */
PGconn *db_pool_take(struct db_pool *pool, struct error *error);

/* Gives a connection back. One that is not `reusable` is closed. */
void db_pool_return(struct db_pool *pool, PGconn *connection, bool reusable);

/*
 * Has every pool drop its idle connections before it next lends one. After a failover they lead to
 * the same silent server, and each would cost its next user a timeout.
 */
void db_pool_report_silence(void);
