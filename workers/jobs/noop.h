/* The job type noop does nothing. Only one that was given a row has that to mark as done. */
#pragma once

#include "workers/job_types.h"

void noop_run(struct batch *batch);
