/* Connections' moves between states, as the log and the metrics see them. */
#pragma once

#include "common/rules/connection_state.h"

/* It does not wait for the commit, so the audit log alone is exact. */
void connection_move_report(const char *tenant, const char *connection_id,
                            enum connection_state from, enum connection_state to);
