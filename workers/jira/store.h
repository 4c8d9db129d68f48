/* The rows of hookfleet.external_tasks, for whoever has news of issues: lock, apply, write. */
#pragma once

#include "common/db/rows.h"
#include "workers/jira/task.h"

struct jira_report {
    struct uuid tenant_id, connection_id;
    struct jira_issue issue;
    struct jira_row *row; /* private */
};

struct jira_store;

/* Comes first in the transaction: until its end, nobody changes who is who in those tenants. */
void jira_store_share_rosters(struct db_transaction *transaction, const struct uuid *tenant_ids,
                              size_t count);

/* Locks and reads the rows that the reports are about. */
struct jira_store *jira_store_lock(struct db_transaction *transaction,
                                   struct jira_report *const *reports, size_t count);

/* Returns false if the report is stale. */
bool jira_store_apply(struct jira_report *report);

/*
 * Sends the rows that anything was applied to; their triggers see to the load. If another worker
 * has meanwhile added one of the same issues, the transaction fails with ERROR_CONFLICT.
 */
void jira_store_write(struct jira_store *store);
