/* The job type webhook.rejected: a request that the ingress turned away, kept for audit. */
#pragma once

#include "workers/job_types.h"

/* Its args add `status` (auth_failed or ip_blocked) and `error` to those of any webhook. */
void rejected_webhooks_run(struct batch *batch);
