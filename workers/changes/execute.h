/* The job types change.execute and change.merge, whose args hold the `changeId`. */
#pragma once

#include "workers/job_types.h"

/* Load, transform and persist, in the transaction that records the job. */
void changes_run(struct batch *batch);
