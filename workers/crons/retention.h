/* Deleting what has been kept long enough. Each kind is a row of the table in retention.c. */
#pragma once

#include "workers/job_types.h"

/* Its result says how many rows of each kind went. What it has no time for, the next run does. */
void retention_perform(struct errand *errand);
