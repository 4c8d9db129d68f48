/* The job type delivery: a row of hookfleet.deliveries on its way to its endpoint. */
#pragma once

#include "workers/job_types.h"

void deliveries_run(struct batch *batch);
void delivery_perform(struct errand *errand);
void deliveries_record(struct batch *batch);
