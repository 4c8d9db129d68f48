/* Nango's webhooks. Two real ones can be alike to the byte, so none is ever a duplicate. */
#pragma once

#include "workers/job_types.h"

/* Each locks its connection, and takes a few round trips. */
#define NANGO_WEBHOOKS_AT_ONCE 20

void nango_webhooks_run(struct batch *batch);
