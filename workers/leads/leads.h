/* The job type pancake.lead: a Pancake webhook, which may become an account and a ticket. */
#pragma once

#include "workers/job_types.h"

void leads_run(struct batch *batch);
void leads_record_death(struct batch *batch);
