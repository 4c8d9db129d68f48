/* One worker's service of one queue: a thread that takes jobs, runs them and settles them. */
#pragma once

#include "workers/loop/shift.h"

/* Starts a consumer for each of these queues, ending in NULL, that has none yet. */
void consumers_start(struct worker *worker, const char *const *queues);

/* Call after shutdown is requested. Waits until they hold nothing, and frees them. */
void consumers_stop(struct worker *worker);
