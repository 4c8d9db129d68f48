/* Reading Jira's issues, from webhooks and from its search. Nothing here touches a server. */
#pragma once

#include "common/base/json.h"
#include "common/rules/date.h"

/* The parts of an issue that a body may bring or leave out. */
enum jira_field {
    JIRA_KEY,
    JIRA_SUMMARY,
    JIRA_STATUS,
    JIRA_ASSIGNEE,
    JIRA_ESTIMATE,
    JIRA_START,
    JIRA_DUE,
    JIRA_FIELD_COUNT,
};

#define JIRA_BIT(field) (1U << (field))

struct jira_values {
    const char *key, *summary;
    const char *status;
    bool is_done;
    const char *assignee_ids; /* its account id, key and name, between line breaks; or NULL */
    const char *assignee_email, *assignee_name;
    int64_t estimate_seconds; /* 0 if it has none */
    int32_t start, due;       /* or DATE_NONE */
    unsigned unreadable; /* the JIRA_BIT of each field that was sent in a form we cannot read */
};

/* When Jira said something. */
struct jira_version {
    int64_t updated_us;   /* the issue's `updated`; 0 if it was left out */
    int64_t sent_us;      /* the webhook's `timestamp`, or when it arrived or was fetched */
    int64_t overtaken_us; /* of a stored one with no `updated`: the latest of the bodies it beat */
};

/* What one body says of one issue. */
struct jira_issue {
    const char *id;
    struct jira_version version;
    unsigned given; /* the JIRA_BIT of each field that it has, even if as null */
    struct jira_values values;
    enum {
        JIRA_CHANGED,
        JIRA_DELETED,
        JIRA_FETCHED, /* we asked, and Jira showed it */
        JIRA_MISSING, /* we asked, and Jira did not */
    } news;
};

/* An issue's id as text, or NULL if `value` is none. */
const char *jira_read_id(struct arena *arena, const json_t *value);

/*
 * Reads an issue that we fetched, copying what it keeps. `start_field` is the site's field for the
 * start date, or NULL. It fails if the issue lacks its id, its fields or a readable `updated`.
 */
MUST_CHECK bool jira_read_fetched(struct arena *arena, const json_t *json, const char *start_field,
                                  int64_t fetched_us, struct jira_issue *issue,
                                  struct error *error);

struct jira_webhook {
    enum {
        JIRA_WEBHOOK_ISSUE,
        JIRA_WEBHOOK_OTHER, /* such as a comment's, whose issue is only a part of one */
        JIRA_WEBHOOK_UNREADABLE,
    } kind;
    const char *record_id; /* the issue's id, else its key, else NULL */
    struct jira_issue issue;
    const char *error;
};

struct jira_webhook jira_read_webhook(struct arena *arena, struct bytes body,
                                      const char *start_field, int64_t received_us);
