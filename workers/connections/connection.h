/* A tenant's connection as workers read it, and what they may do to it within a transaction. */
#pragma once

#include "common/base/json.h"
#include "common/db/db.h"
#include "common/rules/connection_state.h"
#include "workers/job_types.h"

/* The cause of an ERROR that ends as soon as the service accepts the connection's credentials. */
#define CONNECTION_KEY_REJECTED "credentials_rejected"

struct connection {
    struct uuid id, tenant_id;
    const char *tenant, *time_zone; /* the tenant's slug and zone */
    const char *integration, *site;
    const char *base_url; /* may be NULL */
    const json_t *config;
    const json_t *sealed; /* its secrets by name, for secret_open() */
    bool polling_enabled;
    enum connection_state state;
    const char *cause; /* of an ERROR that the system found, or NULL */

    /* Private: the run that holds it, if any. */
    struct uuid run_job_id, run_token;
    bool run_has_lapsed;
};

/*
 * Locks the row and reads it into the transaction's arena. False if the tenant, given by its slug,
 * has no such connection, or if the transaction has failed. All that follows needs this lock.
 */
MUST_CHECK bool connection_lock(struct db_transaction *transaction, const char *tenant,
                                struct uuid id, struct connection *connection);

/*
 * Begins a transaction that has locked the connection in the job's `args.connectionId`. NULL, with
 * the job's verdict given, if it cannot.
 */
struct db_transaction *connection_begin(struct errand *errand, struct connection *connection);

/* Whether it is authorized, and neither paused nor on its way out. */
bool connection_is_live(const struct connection *connection);

/*
 * Walks the shortest way to `to`, and audits each step. `reason` may be NULL. Returns false, and
 * does nothing, if it is already there or no way leads there.
 */
bool connection_move(struct db_transaction *transaction, struct connection *connection,
                     enum connection_state to, const char *reason);

/*
 * Puts a live connection in ERROR, and notifies its tenant's admins unless it already was there
 * for that cause. `cause` is a word for programs, and `reason` a sentence for people.
 */
void connection_raise_error(struct db_transaction *transaction, struct connection *connection,
                            const char *cause, const char *reason);

/* Makes it CONNECTED again if it is in ERROR for that cause. */
void connection_clear_error(struct db_transaction *transaction, struct connection *connection,
                            const char *cause);

/* Adds an entry by the system to the tenant's audit log. It takes over `details`, if any. */
void connection_audit(struct db_transaction *transaction, const struct connection *connection,
                      const char *action, json_t *details);
