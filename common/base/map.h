/* A hash map from bytes to pointers, living in an arena. */
#pragma once

#include "common/base/arena.h"

struct map;

struct map *map_new(struct arena *arena);

/* The value under `key`, or NULL. */
void *map_get(const struct map *map, struct bytes key);

/* Sets or replaces the value under `key`, which is copied. A NULL value reads as absent. */
void map_put(struct map *map, struct bytes key, void *value);
