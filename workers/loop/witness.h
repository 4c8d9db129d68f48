/* What operators get to see of a job's run: its log line, its metrics and its span. */
#pragma once

#include "common/queue/job.h"

/* For a job whose verdict is final, and recorded if it needs to be. */
void witness_run(const struct job *job);
