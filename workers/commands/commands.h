/* The job type run.NAME: the operator's command, with the job's args on stdin. */
#pragma once

#include "workers/job_types.h"

void commands_perform(struct errand *errand);

/* Whether this host can run a command that has a profile. Needs HOOKFLEET_RUNNERS. */
MUST_CHECK bool commands_try_sandbox(struct arena *arena, struct error *error);
