/* Jira's webhooks, each of which becomes a row in the event log. */
#pragma once

#include "workers/job_types.h"

/* An issue that a sync could not read is an event too, so that it can be seen and replayed. */
#define JIRA_POLLED_JOB "jira.polled"

void jira_webhooks_run(struct batch *batch);
void jira_polled_issues_run(struct batch *batch);
