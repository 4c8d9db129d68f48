/* What a run has fetched and has yet to store. Storing many pages at once spares commits. */
#pragma once

#include "workers/jira/client.h"
#include "workers/jira/issue.h"

/* A zeroed one, given its client, is empty. Release its arena at the end. */
struct jira_harvest {
    const struct jira_client *client;
    struct arena arena; /* holds all that is added */

    /* Private. */
    struct buffer *reports, *rejects;
};

/* Reads an issue that Jira has just shown. Returns false if it cannot be kept as a task. */
bool jira_harvest_read(struct jira_harvest *harvest, const json_t *json, struct jira_issue *issue);

void jira_harvest_add(struct jira_harvest *harvest, const struct jira_issue *issue);

/* Adds one that could not be read. It becomes an event, which goes to the dead-letter queue. */
void jira_harvest_reject(struct jira_harvest *harvest, const json_t *json);

bool jira_harvest_is_full(const struct jira_harvest *harvest);

/*
 * Stores and empties it, in a transaction to which `also` may add. The load waits for
 * load_queue_waiting(). If it returns false, the job has its verdict.
 */
MUST_CHECK bool jira_harvest_store(struct jira_harvest *harvest,
                                   void (*also)(struct db_transaction *transaction, void *context),
                                   void *context);

/* A task's `excuse`: the tenant has switched off the module that all this belongs to. */
const char *jira_excuse(struct connection_run *run, struct db_transaction *transaction);
