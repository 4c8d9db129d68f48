/* The ten states of a connection, and the moves between them. */
#pragma once

#include "common/base/basics.h"

enum connection_state {
    CONNECTION_PENDING_AUTHORIZATION,
    CONNECTION_AUTHORIZING,
    CONNECTION_CONNECTED,
    CONNECTION_SYNCING,
    CONNECTION_SYNC_FAILED,
    CONNECTION_PAUSED,
    CONNECTION_ERROR,
    CONNECTION_REFRESHING_TOKEN,
    CONNECTION_DISCONNECTING,
    CONNECTION_DISCONNECTED,
    CONNECTION_STATE_COUNT,
};

/* Each state as Postgres and the API spell it, then NULL. */
extern const char *const connection_state_names[CONNECTION_STATE_COUNT + 1];

MUST_CHECK bool connection_state_parse(const char *name, enum connection_state *state);

/* Whether one move leads there, which is all that a user may ask for. */
bool connection_state_can_move(enum connection_state from, enum connection_state to);

/* Whether one move or several do. */
bool connection_state_can_reach(enum connection_state from, enum connection_state to);

/* The first move of the shortest way there, of which there must be one. */
enum connection_state connection_state_step(enum connection_state from, enum connection_state to);

/* Whether it is authorized, and neither paused nor on its way out: as hookfleet.is_live(). */
bool connection_state_is_live(enum connection_state state);
