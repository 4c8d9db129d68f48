/* Each tenant's crons over its event log. Each is a `perform`. */
#pragma once

#include "workers/job_types.h"

/* Replays each dead event, or makes it permanently_failed once that has been tried three times. */
void events_retry_perform(struct errand *errand);

void events_hide_tests_perform(struct errand *errand);
void events_archive_perform(struct errand *errand);
