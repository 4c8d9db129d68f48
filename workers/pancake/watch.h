/* Noticing that a connection's webhooks have stopped, and that they are back. */
#pragma once

#include "workers/job_types.h"

/* Each job locks its connection until the batch ends. */
#define PANCAKE_WATCHES_AT_ONCE 20

/* A cron's `run`. It reads the event log, so that no webhook has to write down that it came. */
void pancake_watch_run(struct batch *batch);
