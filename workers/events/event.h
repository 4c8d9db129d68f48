/* One webhook on its way to its row in the event log. Nothing here touches a server. */
#pragma once

#include "common/queue/job.h"

#define EVENT_PROCESSED "processed"
#define EVENT_PARSE_ERROR "parse_error"
#define EVENT_IGNORED "skipped_ignored"
#define EVENT_DUPLICATE "skipped_duplicate"
#define EVENT_KILL_SWITCH "skipped_kill_switch"
#define EVENT_SOURCE_DISABLED "skipped_source_disabled"
#define EVENT_STALE "skipped_stale"
#define EVENT_OPT_OUT "skipped_opt_out"
#define EVENT_AUTH_FAILED "auth_failed"
#define EVENT_IP_BLOCKED "ip_blocked"
#define EVENT_REPLAYING "received"
#define EVENT_DEAD "dead_letter"

/* What the copies of one webhook, sent to one connection, have in common. */
struct event_copies {
    uint8_t fingerprint[16];
    struct uuid original_id; /* nil until one of them is stored or judged */
};

struct event {
    /* Set by the log. */
    struct job *job;
    struct uuid tenant_id, connection_id;
    bool is_pending;             /* false if its job has already run: leave it alone */
    struct event_copies *copies; /* NULL if it was not looked up */

    /* What its sender's handler reads from the body. */
    const char *record_id, *source_id;
    const char *identity; /* what its copies share, given a record_id; NULL for their whole body */
    int64_t modified_us;  /* 0 if it does not say */
    bool is_test;

    /* Its outcome. */
    const char *status; /* must last as long as the job */
    const char *error;
    struct uuid account_id, ticket_id, branch_id;
    struct uuid job_id;    /* of the job that it started */
    bool record_is_locked; /* so no other worker can be storing a copy */
};

/* Whether another event is its original, in which case that is its outcome. Else it is the one. */
bool event_skip_if_duplicate(struct event *event);

/* Makes it and its job dead, unless it is a duplicate: that needs no second chance. */
void event_give_up(struct event *event, const char *error);
