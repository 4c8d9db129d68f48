/* The three ways of fetching leads whose webhooks never came. Each is a `perform`. */
#pragma once

#include "workers/job_types.h"

/* During an outage, and ever less often. */
void pancake_poll_perform(struct errand *errand);

/* The last 25 hours, or all since the last reconciliation that succeeded. */
void pancake_reconcile_perform(struct errand *errand);

/* The same, if the last one did not succeed. */
void pancake_reconcile_again_perform(struct errand *errand);

/* From `args.from` to `args.to`. */
void pancake_backfill_perform(struct errand *errand);
