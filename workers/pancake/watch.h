/* Noticing that a connection's webhooks have stopped, and that they are back. */
#pragma once

#include "workers/job_types.h"

/* A cron's `perform`. It reads the event log, so that no webhook has to write down that it came. */
void pancake_watch_perform(struct errand *errand);
