/* Deleting what is no longer needed of Jira's data. */
#pragma once

#include "workers/job_types.h"

/* The cron that deletes Jira's events, and with them their idempotency keys, after 30 days. */
void jira_clean_up_perform(struct errand *errand);

/*
 * Deletes the tasks of a connection that was disconnected, so that they weigh on nobody. It takes
 * one job, and leaves it for the next batch until no task is left.
 */
void jira_forget_run(struct batch *batch);
