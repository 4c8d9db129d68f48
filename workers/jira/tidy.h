/* Deleting what is no longer needed. Each job runs alone, a bite at a time, until nothing is left.
 */
#pragma once

#include "workers/job_types.h"

/* The cron that deletes Jira's events, and with them their idempotency keys, after 30 days. */
void jira_clean_up(struct batch *batch);

/* Deletes the tasks of a connection that was disconnected, so that they weigh on nobody. */
void jira_forget(struct batch *batch);
