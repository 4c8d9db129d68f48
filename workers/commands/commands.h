/* The job type run.NAME: the operator's command, with the job's args on stdin. */
#pragma once

#include "workers/job_types.h"

void commands_perform(struct errand *errand);
