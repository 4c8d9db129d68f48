/* The jobs that call Jira. Each is the `perform` of a CONNECTION_JOB_TYPE. */
#pragma once

#include "workers/job_types.h"

#define JIRA_SYNC_JOB "jira.sync"

/* Tries the credentials, and lists the site's date fields. */
void jira_test_perform(struct errand *errand);

/* Fetches the issues that have changed since the last time. */
void jira_sync_perform(struct errand *errand);

/* Finds the issues that have gone, which a sync never sees. */
void jira_sweep_perform(struct errand *errand);
