/* The cron that tells of tasks' deadlines: once when one nears, and once when it has passed. */
#pragma once

#include "workers/job_types.h"

/* Its result counts the notifications that it raised. */
void task_deadlines_perform(struct errand *errand);
