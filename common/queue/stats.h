/* How deep and how old the queues are. */
#pragma once

#include "common/queue/queue.h"

/*
 * An array with an object for each queue, by name: name, ready, running, waiting, delayed, dead,
 * workers (those with a live lease), priority, paused and oldestAgeSeconds. NULL on failure.
 */
json_t *queue_stats(struct redis *redis, struct arena *arena, struct error *error);
json_t *queue_stats_of(struct queue queue, struct arena *arena, struct error *error);
