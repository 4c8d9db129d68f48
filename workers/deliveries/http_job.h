/* The job type http: a signed POST of args.payload, or of the webhook that started the job. */
#pragma once

#include "workers/job_types.h"

void http_jobs_run(struct batch *batch);
void http_job_perform(struct errand *errand);
