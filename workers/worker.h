/* The worker role. */
#pragma once

#include "common/base/error.h"

/*
 * Runs jobs until shutdown is requested, then finishes or hands back what it holds. `queues` ends
 * in NULL; if it is NULL itself, the worker serves every queue, also those that appear later.
 */
MUST_CHECK bool worker_run(const char *const *queues, struct error *error);
