/*
 * An issue as we hold it. Each field keeps the value of the latest body that brought it, so bodies
 * may be partial, and may come in any order and any number of times. Nothing here touches a server.
 */
#pragma once

#include "common/base/clock.h"
#include "workers/jira/issue.h"

/* How far behind its writes we allow Jira's search to be. */
#define JIRA_SEARCH_LAG_US (MICROSECONDS_PER_SECOND * 10 * 60)

struct jira_task {
    struct jira_values values;
    struct jira_version versions[JIRA_FIELD_COUNT]; /* zero for a field that no body has brought */
    int64_t updated_us;                             /* the latest that any body had, or 0 */
    int64_t deleted_us;                             /* when we learned that it is gone, or 0 */
    int64_t tombstone_us; /* if a webhook told of that, its `updated`; else 0 */
    bool was_fetched;     /* so the connection's account could see it */
};

/* One of which nothing is known yet. */
struct jira_task jira_task_new(void);

/* Returns false if the news is stale. */
bool jira_task_apply(struct jira_task *task, const struct jira_issue *issue, int64_t now_us);
