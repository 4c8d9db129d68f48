/* Locking and reading what a batch of leads needs, in two round trips. */
#pragma once

#include "workers/events/log.h"
#include "workers/leads/state.h"

/* Locks the records, and then the accounts that they or the leads' phones point to. */
void leads_load(struct lead_state *state, struct event_log *log);

/* Only what an event's own row needs. */
void leads_load_events(struct lead_state *state, struct event_log *log);
