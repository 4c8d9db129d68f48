#include "workers/jira/issue.h"

#include <math.h>

#include "common/base/utf8.h"
#include "common/rules/load.h"
#include "common/rules/timestamp.h"
#include "common/rules/tolerant_json.h"

#define ID_CHARACTERS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-"

enum {
    LONGEST_ID = 64,
    LONGEST_TEXT = 1000,
};

static const char *read_text(struct arena *arena, const json_t *object, const char *name)
{
    const char *text = json_get_text(object, name);
    return text && *text ? utf8_clean(arena, bytes_of(text), LONGEST_TEXT) : NULL;
}

const char *jira_read_id(struct arena *arena, const json_t *value)
{
    const char *id = json_is_integer(value)
                         ? arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value))
                         : json_string_value(value);
    size_t size = id ? strspn(id, ID_CHARACTERS) : 0;
    return size > 0 && size <= LONGEST_ID && !id[size] ? arena_text(arena, id) : NULL;
}

/* 0 if it is no time. */
static int64_t read_time(const json_t *value)
{
    const char *text = json_string_value(value);
    int64_t instant_us, count;
    bool is_read;
    if (text && integer_parse(text, 0, INT64_MAX, &count))
        is_read = timestamp_from_epoch((double)count, &instant_us);
    else if (text)
        is_read = timestamp_parse(text, "UTC", &instant_us);
    else
        is_read =
            json_is_number(value) && timestamp_from_epoch(json_number_value(value), &instant_us);
    return is_read && instant_us > 0 ? instant_us : 0;
}

static bool is_empty(const json_t *value)
{
    return !value || json_is_null(value) || text_equal(json_string_value(value), "");
}

/* A field that holds a time gives the date that is written in it. */
static bool read_date(struct arena *arena, const json_t *value, int32_t *date)
{
    const char *text = json_string_value(value);
    if (text && strlen(text) > 10 && read_time(value))
        text = arena_copy(arena, text, 10);
    *date = date_or(text, DATE_NONE);
    return *date != DATE_NONE || is_empty(value);
}

static bool read_estimate(const json_t *value, int64_t *seconds)
{
    if (is_empty(value))
        return true;
    if (json_is_string(value))
        return integer_parse(json_string_value(value), 0, LOAD_LARGEST_ESTIMATE, seconds);
    double number = json_number_value(value);
    if (!json_is_number(value) || number < 0 || number > LOAD_LARGEST_ESTIMATE)
        return false;
    *seconds = llround(number);
    return true;
}

static void read_assignee(struct arena *arena, const json_t *assignee, struct jira_values *values)
{
    static const char *const names[] = {"accountId", "key", "name"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *id = read_text(arena, assignee, names[i]), *earlier = values->assignee_ids;
        if (id && !strchr(id, '\n') && !text_equal(id, earlier))
            values->assignee_ids = earlier ? arena_format(arena, "%s\n%s", earlier, id) : id;
    }
    values->assignee_email = read_text(arena, assignee, "emailAddress");
    values->assignee_name = read_text(arena, assignee, "displayName");
}

static void read_values(struct arena *arena, const json_t *json, const char *start_field,
                        struct jira_issue *issue)
{
    const json_t *fields = json_object_get(json, "fields");
    const json_t *given[JIRA_FIELD_COUNT] = {
        [JIRA_KEY] = json_object_get(json, "key"),
        [JIRA_SUMMARY] = json_object_get(fields, "summary"),
        [JIRA_STATUS] = json_object_get(fields, "status"),
        [JIRA_ASSIGNEE] = json_object_get(fields, "assignee"),
        [JIRA_ESTIMATE] = json_object_get(fields, "timeoriginalestimate"),
        [JIRA_START] = start_field ? json_object_get(fields, start_field) : json_null(),
        [JIRA_DUE] = json_object_get(fields, "duedate"),
    };
    for (int field = 0; field < JIRA_FIELD_COUNT; field++)
        issue->given |= given[field] ? JIRA_BIT(field) : 0;

    struct jira_values *values = &issue->values;
    values->key = read_text(arena, json, "key");
    values->summary = read_text(arena, fields, "summary");
    values->status = read_text(arena, given[JIRA_STATUS], "name");
    values->is_done = text_equal(
        json_get_text(json_object_get(given[JIRA_STATUS], "statusCategory"), "key"), "done");
    read_assignee(arena, given[JIRA_ASSIGNEE], values);
    if (!read_estimate(given[JIRA_ESTIMATE], &values->estimate_seconds))
        values->unreadable |= JIRA_BIT(JIRA_ESTIMATE);
    if (!read_date(arena, given[JIRA_START], &values->start))
        values->unreadable |= JIRA_BIT(JIRA_START);
    if (!read_date(arena, given[JIRA_DUE], &values->due))
        values->unreadable |= JIRA_BIT(JIRA_DUE);

    issue->id = jira_read_id(arena, json_object_get(json, "id"));
    issue->version.updated_us = read_time(json_object_get(fields, "updated"));
}

bool jira_read_fetched(struct arena *arena, const json_t *json, const char *start_field,
                       int64_t fetched_us, struct jira_issue *issue, struct error *error)
{
    *issue = (struct jira_issue){.version.sent_us = fetched_us, .news = JIRA_FETCHED};
    read_values(arena, json, start_field, issue);
    /* We asked for every field, so one that is left out is one that the issue does not have. */
    issue->given = JIRA_BIT(JIRA_FIELD_COUNT) - 1;
    if (!issue->id)
        return fail(error, ERROR_INVALID, "the issue has no usable id");
    return issue->version.updated_us ||
           fail(error, ERROR_INVALID, "issue %s has no readable fields.updated", issue->id);
}

struct jira_webhook jira_read_webhook(struct arena *arena, struct bytes body,
                                      const char *start_field, int64_t received_us)
{
    struct jira_webhook webhook = {JIRA_WEBHOOK_UNREADABLE};
    struct error error = {.message = "the body is not a JSON object"};
    json_t *json = tolerant_json_read(body, &error);
    const char *event = json_get_text(json, "webhookEvent");
    struct jira_issue *issue = &webhook.issue;
    read_values(arena, json_object_get(json, "issue"), start_field, issue);
    webhook.record_id = issue->id ? issue->id : issue->values.key;

    int64_t sent_us = read_time(json_object_get(json, "timestamp"));
    issue->version.sent_us = sent_us ? sent_us : received_us;
    issue->news = text_equal(event, "jira:issue_deleted") ? JIRA_DELETED : JIRA_CHANGED;
    if (!json_is_object(json))
        webhook.error = arena_text(arena, error.message);
    else if (!event || !text_starts_with(event, "jira:issue_"))
        webhook.kind = JIRA_WEBHOOK_OTHER;
    else if (!issue->id)
        webhook.error = "issue.id is missing, or is no id";
    else
        webhook.kind = JIRA_WEBHOOK_ISSUE;
    json_decref(json);
    return webhook;
}
