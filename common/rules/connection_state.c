#include "common/rules/connection_state.h"

const char *const connection_state_names[CONNECTION_STATE_COUNT + 1] = {
    [CONNECTION_PENDING_AUTHORIZATION] = "PENDING_AUTHORIZATION",
    [CONNECTION_AUTHORIZING] = "AUTHORIZING",
    [CONNECTION_CONNECTED] = "CONNECTED",
    [CONNECTION_SYNCING] = "SYNCING",
    [CONNECTION_SYNC_FAILED] = "SYNC_FAILED",
    [CONNECTION_PAUSED] = "PAUSED",
    [CONNECTION_ERROR] = "ERROR",
    [CONNECTION_REFRESHING_TOKEN] = "REFRESHING_TOKEN",
    [CONNECTION_DISCONNECTING] = "DISCONNECTING",
    [CONNECTION_DISCONNECTED] = "DISCONNECTED",
};

#define TO(state) (1U << CONNECTION_##state)

static const unsigned moves[CONNECTION_STATE_COUNT] = {
    [CONNECTION_PENDING_AUTHORIZATION] = TO(AUTHORIZING) | TO(DISCONNECTED),
    [CONNECTION_AUTHORIZING] = TO(CONNECTED) | TO(ERROR) | TO(DISCONNECTED),
    [CONNECTION_CONNECTED] =
        TO(SYNCING) | TO(PAUSED) | TO(ERROR) | TO(REFRESHING_TOKEN) | TO(DISCONNECTING),
    [CONNECTION_SYNCING] =
        TO(CONNECTED) | TO(SYNC_FAILED) | TO(PAUSED) | TO(ERROR) | TO(DISCONNECTING),
    [CONNECTION_SYNC_FAILED] = TO(SYNCING) | TO(PAUSED) | TO(DISCONNECTING),
    [CONNECTION_PAUSED] = TO(CONNECTED) | TO(DISCONNECTING),
    [CONNECTION_ERROR] = TO(AUTHORIZING) | TO(PAUSED) | TO(DISCONNECTING),
    [CONNECTION_REFRESHING_TOKEN] = TO(CONNECTED) | TO(ERROR),
    [CONNECTION_DISCONNECTING] = TO(DISCONNECTED),
    [CONNECTION_DISCONNECTED] = 0,
};

bool connection_state_parse(const char *name, enum connection_state *state)
{
    for (*state = 0; *state < CONNECTION_STATE_COUNT; (*state)++)
        if (text_equal(name, connection_state_names[*state]))
            return true;
    return false;
}

bool connection_state_can_move(enum connection_state from, enum connection_state to)
{
    return moves[from] & (1U << to);
}

bool connection_state_can_reach(enum connection_state from, enum connection_state to)
{
    unsigned reached = moves[from];
    for (unsigned known = 0; known != reached;) {
        known = reached;
        for (int state = 0; state < CONNECTION_STATE_COUNT; state++)
            if (known & (1U << state))
                reached |= moves[state];
    }
    return reached & (1U << to);
}

enum connection_state connection_state_step(enum connection_state from, enum connection_state to)
{
    if (to == CONNECTION_DISCONNECTED && connection_state_can_move(from, CONNECTION_DISCONNECTING))
        return CONNECTION_DISCONNECTING;
    /* Widens the set of states that lead to `to`, until one is a single move from `from`. */
    unsigned leading = 1U << to;
    for (int round = 0; round < CONNECTION_STATE_COUNT && !(moves[from] & leading); round++) {
        unsigned known = leading;
        for (int state = 0; state < CONNECTION_STATE_COUNT; state++)
            if (moves[state] & known)
                leading |= 1U << state;
    }
    for (enum connection_state next = 0; next < CONNECTION_STATE_COUNT; next++)
        if (moves[from] & leading & (1U << next))
            return next;
    return to;
}

bool connection_state_is_live(enum connection_state state)
{
    return (1U << state) &
           (TO(CONNECTED) | TO(SYNCING) | TO(SYNC_FAILED) | TO(ERROR) | TO(REFRESHING_TOKEN));
}
