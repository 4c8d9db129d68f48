/* Storing what a batch of leads has decided. */
#pragma once

#include "common/db/db.h"
#include "workers/leads/state.h"

/*
 * Sends the sources, records, accounts and contacts. A record or a phone that is not stored yet
 * is locked by inserting it, so each kind goes in one order, the same on every worker.
 */
void leads_persist_customers(struct lead_state *state, struct db_transaction *transaction);

/*
 * Assigns the tickets, and sends them with their logs and notifications. Call it last: it locks
 * the branches' rotations, which every worker needs, until the commit.
 */
void leads_persist_tickets(struct lead_state *state, struct db_transaction *transaction);
