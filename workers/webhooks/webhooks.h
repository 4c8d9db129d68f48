/* The job type webhook.received: logs a webhook from any sender, and starts its connection's job.
 */
#pragma once

#include "workers/job_types.h"

void webhooks_run(struct batch *batch);
