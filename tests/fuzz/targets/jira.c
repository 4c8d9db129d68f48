/* A Jira webhook, and the issue in it as if a search had returned it. */
#include "common/rules/load.h"
#include "common/rules/tolerant_json.h"
#include "tests/fuzz/fuzz.h"
#include "workers/jira/task.h"

#define START_FIELD "customfield_10015"
#define NOW_US (INT64_C(1780000000) * MICROSECONDS_PER_SECOND)

static bool is_date(int32_t date)
{
    return date == DATE_NONE || date_or(date_text(date).text, DATE_NONE) == date;
}

static void check_issue(const struct jira_issue *issue)
{
    const struct jira_values *values = &issue->values;
    HOLDS(issue->id && fuzz_is_text(issue->id, 64) && !strpbrk(issue->id, " \"'(),\\"));
    HOLDS(fuzz_is_text(values->key, 1000) && fuzz_is_text(values->summary, 1000));
    HOLDS(fuzz_is_text(values->status, 1000) && fuzz_is_text(values->assignee_ids, 3002));
    HOLDS(fuzz_is_text(values->assignee_email, 1000) && fuzz_is_text(values->assignee_name, 1000));
    HOLDS(values->estimate_seconds >= 0 && values->estimate_seconds <= LOAD_LARGEST_ESTIMATE);
    HOLDS(is_date(values->start) && is_date(values->due));
    HOLDS((values->unreadable & ~issue->given) == 0);
    HOLDS(issue->version.updated_us >= 0 && issue->version.updated_us < CLOCK_END_US);
    HOLDS(issue->version.sent_us > 0 && issue->version.sent_us < CLOCK_END_US);

    /* Hearing it twice is the same as hearing it once. */
    struct jira_task task = jira_task_new();
    jira_task_apply(&task, issue, NOW_US);
    struct jira_task once = task;
    jira_task_apply(&task, issue, NOW_US + 1);
    HOLDS(task.deleted_us == once.deleted_us && task.updated_us == once.updated_us);
    HOLDS((task.deleted_us != 0) == (issue->news == JIRA_DELETED));
    HOLDS(text_equal(task.values.summary, values->summary) && task.values.due == values->due);
}

FUZZ_TARGET(jira)
{
    struct jira_webhook webhook = jira_read_webhook(arena, input, START_FIELD, NOW_US);
    HOLDS((webhook.kind == JIRA_WEBHOOK_UNREADABLE) == (webhook.error != NULL));
    HOLDS(fuzz_is_text(webhook.error, 512) && fuzz_is_text(webhook.record_id, 1000));
    if (webhook.kind == JIRA_WEBHOOK_ISSUE)
        check_issue(&webhook.issue);

    struct error error;
    struct jira_issue fetched;
    json_t *body = json_keep(arena, tolerant_json_read(input, &error));
    if (!jira_read_fetched(arena, json_object_get(body, "issue"), START_FIELD, NOW_US, &fetched,
                           &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    check_issue(&fetched);
    HOLDS(text_equal(fetched.id, webhook.issue.id));
    HOLDS(fetched.version.updated_us == webhook.issue.version.updated_us);
}
