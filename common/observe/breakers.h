/* A list of the circuit breakers that have opened, since a Cluster cannot be searched for them. */
#pragma once

#include "common/base/json.h"
#include "common/redis/client.h"

#define BREAKER_KEY_PREFIX "hf:breaker:"

/* For a breaker that has just opened. Its name is SERVICE or SERVICE:ID. */
void breakers_note_opened(struct redis *redis, struct arena *arena, const char *name);

/* An object with the worst state of each listed service: 1 half open, 2 open. NULL on failure. */
json_t *breakers_worst_states(struct redis *redis, struct arena *arena, struct error *error);
