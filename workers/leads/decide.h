/* The rules by which a lead becomes an account and a ticket. Nothing here touches a server. */
#pragma once

#include "workers/leads/state.h"

/* Reads the lead's phone and time as its connection, which must be loaded, says to. */
void lead_localize(struct arena *arena, struct lead *lead);

/* Gives a pending lead's event its outcome, and changes `state` for the leads after it to see. */
void lead_decide(struct lead_state *state, struct lead *lead);

/* A branch's active telesales in their order, and how many tickets it has assigned so far. */
struct rotation {
    struct uuid *telesales;
    size_t count;
    int64_t turn;
};

/* Whose turn it is, or nil if there is nobody. */
struct uuid rotation_take_turn(struct rotation *rotation);
