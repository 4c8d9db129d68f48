/*
 * Jira's REST API, on Cloud and on Data Center. A call that fails has given the run's job its
 * verdict, or has told the run that its credentials were rejected.
 */
#pragma once

#include "workers/connections/run.h"

#define JIRA_TOKEN "apiToken"

struct jira_client {
    struct connection_run *run;
    bool is_cloud;
    const char *start_field; /* or NULL */
    const json_t *projects;  /* keys; NULL or empty for all */
    bool waits_out_limits;   /* it sleeps through a 429, rather than snoozing its job */

    /* Private. */
    const char *base_url, *authorization;
    const char *token, *credentials; /* the second as the header has them */
};

/*
 * Proves the credentials, which only /myself does: a search answers a stranger with no issues.
 * Returns the account, or NULL.
 */
const json_t *jira_connect(struct jira_client *client, struct connection_run *run);

/* The site's fields, or NULL, which is no failure of the run. */
const json_t *jira_get_fields(const struct jira_client *client);

/* Sets `issue` to NULL if the account can see none of that id. */
MUST_CHECK bool jira_get_issue(const struct jira_client *client, struct arena *arena,
                               const char *id, const json_t **issue);

struct jira_search {
    int64_t since_us; /* of `updated`, by which the issues are ordered */
    bool wants_only_ids;
    const char *token; /* Cloud's place; NULL for the first page */
    int64_t offset;    /* Data Center's */
};

struct jira_page {
    const json_t *issues; /* NULL on failure */
    const char *next_token;
    bool is_last;
    bool token_was_refused; /* a failure that gave no verdict: begin again */
};

struct jira_page jira_search(const struct jira_client *client, struct arena *arena,
                             const struct jira_search *search);
