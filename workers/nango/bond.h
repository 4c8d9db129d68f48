/* What ties one of our connections to one of Nango's. Each function needs the connection locked. */
#pragma once

#include "workers/connections/connection.h"

/* The cause of an ERROR that lasts until Nango has working credentials again. */
#define NANGO_AUTHORIZATION_LOST "authorization_lost"

struct nango_bond {
    const char *provider_key; /* NULL if the connection is not through Nango */
    const char *nango_id;     /* NULL until it is authorized */
    bool webhook_enabled;
};

struct nango_bond nango_bond_read(struct db_transaction *transaction,
                                  const struct connection *connection);

/* Whether a link was handed out that nobody is known to have used. */
bool nango_bond_has_link(const struct connection *connection);

/*
 * Notes that a user has authorized `nango_id` for the connection, which becomes CONNECTED unless it
 * is paused. If it is disconnected, or works with another and has asked for no new link, `nango_id`
 * is revoked and this is false.
 */
bool nango_bond_tie(struct db_transaction *transaction, struct connection *connection,
                    const char *nango_id);

/* Disconnects it, and tells its admins why. */
void nango_bond_end(struct db_transaction *transaction, struct connection *connection,
                    const char *reason);

/* Notifies its tenant's admins. `news` completes "The hubspot connection …". */
void nango_notify(struct db_transaction *transaction, const struct connection *connection,
                  const char *topic, const char *news);

/* Orders a sync of one model, or of all if that is NULL, at `due_us` or else at once. */
struct uuid nango_order_sync(struct db_transaction *transaction,
                             const struct connection *connection, const char *model,
                             int64_t due_us);
