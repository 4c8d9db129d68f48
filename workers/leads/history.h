/* An account's history, to and from the JSON in its column `pancake`. */
#pragma once

#include "workers/leads/state.h"

/* `json` is NULL for an account that Pancake has said nothing of. */
struct account_history account_history_read(struct arena *arena, const char *json);

void account_history_write(struct buffer *out, const struct account_history *history);
