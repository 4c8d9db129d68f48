#include "workers/jira/task.h"

struct jira_task jira_task_new(void)
{
    return (struct jira_task){.values = {.start = DATE_NONE, .due = DATE_NONE}};
}

static bool is_older(struct jira_version a, struct jira_version b)
{
    if (a.updated_us && b.updated_us && a.updated_us != b.updated_us)
        return a.updated_us < b.updated_us;
    return a.sent_us < b.sent_us || (a.updated_us && a.updated_us < b.overtaken_us);
}

static void copy_field(struct jira_values *to, const struct jira_values *from,
                       enum jira_field field)
{
    to->unreadable = (to->unreadable & ~JIRA_BIT(field)) | (from->unreadable & JIRA_BIT(field));
    switch (field) {
    case JIRA_KEY:
        to->key = from->key;
        break;
    case JIRA_SUMMARY:
        to->summary = from->summary;
        break;
    case JIRA_STATUS:
        to->status = from->status;
        to->is_done = from->is_done;
        break;
    case JIRA_ASSIGNEE:
        to->assignee_ids = from->assignee_ids;
        to->assignee_email = from->assignee_email;
        to->assignee_name = from->assignee_name;
        break;
    case JIRA_ESTIMATE:
        to->estimate_seconds = from->estimate_seconds;
        break;
    case JIRA_START:
        to->start = from->start;
        break;
    case JIRA_DUE:
        to->due = from->due;
        break;
    case JIRA_FIELD_COUNT:
        break;
    }
}

/* By the first id, as one body may have more of them than another. */
static bool has_same_assignee(const struct jira_values *a, const struct jira_values *b)
{
    if (!a->assignee_ids || !b->assignee_ids)
        return false;
    size_t size = strcspn(a->assignee_ids, "\n");
    return size == strcspn(b->assignee_ids, "\n") &&
           memcmp(a->assignee_ids, b->assignee_ids, size) == 0;
}

/* Jira hides an address from some readers, so any body about the same person may supply it. */
static void complete_email(struct jira_values *values, const struct jira_values *other)
{
    if (!values->assignee_email && has_same_assignee(values, other))
        values->assignee_email = other->assignee_email;
}

/* Returns whether it was taken. */
static bool merge_field(struct jira_task *task, const struct jira_issue *issue,
                        enum jira_field field)
{
    struct jira_version *held = &task->versions[field];
    int64_t known_us = MAX(held->updated_us, held->overtaken_us);
    bool is_news = !is_older(issue->version, *held);
    if (is_news) {
        copy_field(&task->values, &issue->values, field);
        *held = issue->version;
    }
    /* Its own time alone would lose to any later poll, however far the search lags. */
    if (!held->updated_us)
        held->overtaken_us = MAX(known_us, issue->version.updated_us);
    return is_news;
}

/* Returns whether any field was taken. */
static bool merge(struct jira_task *task, const struct jira_issue *issue)
{
    struct jira_values before = task->values;
    bool is_news = false;
    for (enum jira_field field = 0; field < JIRA_FIELD_COUNT; field++)
        if (issue->given & JIRA_BIT(field))
            is_news |= merge_field(task, issue, field);
    complete_email(&task->values, &before);
    complete_email(&task->values, &issue->values);
    task->updated_us = MAX(task->updated_us, issue->version.updated_us);
    return is_news;
}

static bool bury(struct jira_task *task, struct jira_version version, int64_t now_us)
{
    int64_t tombstone_us = version.updated_us ? version.updated_us : version.sent_us;
    if (tombstone_us < task->updated_us)
        return false;
    task->tombstone_us = MAX(task->tombstone_us, tombstone_us);
    task->deleted_us = task->deleted_us ? task->deleted_us : now_us;
    return true;
}

/* A delete does not advance `updated`, and the search goes on showing the issue for a while. */
static bool brings_back(const struct jira_task *task, const struct jira_issue *issue, bool is_news)
{
    if (issue->news == JIRA_FETCHED &&
        (!task->tombstone_us || issue->version.sent_us > task->deleted_us + JIRA_SEARCH_LAG_US))
        return true;
    if (task->tombstone_us)
        return issue->version.updated_us > task->tombstone_us;
    return is_news;
}

bool jira_task_apply(struct jira_task *task, const struct jira_issue *issue, int64_t now_us)
{
    if (issue->news == JIRA_MISSING) {
        task->deleted_us = task->deleted_us ? task->deleted_us : now_us;
        return true;
    }
    bool is_news = merge(task, issue);
    task->was_fetched = task->was_fetched || issue->news == JIRA_FETCHED;
    if (issue->news == JIRA_DELETED)
        return bury(task, issue->version, now_us);
    if (!task->deleted_us)
        return is_news;
    if (!brings_back(task, issue, is_news))
        return false;
    task->deleted_us = task->tombstone_us = 0;
    return true;
}
