/* A job, and its form in Redis: a line of JSON, then its raw body. */
#pragma once

#include "common/base/json.h"
#include "common/base/uuid.h"

#define QUEUE_EVENTS "events"
#define QUEUE_SYNC "sync"
#define QUEUE_DELIVERIES "deliveries"
#define QUEUE_DEFAULT "default"

/* The lane of requests that proved no right to be heard. No tenant's slug begins like it. */
#define TENANT_REJECTED "_rejected"

/* The lane of the fleet's own chores, which belong to no tenant. */
#define TENANT_SYSTEM "_system"

#define JOB_USUAL_ATTEMPTS 4

/* The newest format of job that this program can run. docs/redis.md says when to raise it. */
#define JOB_NEWEST_FORMAT 1

enum job_verdict {
    JOB_SUCCEEDED,
    JOB_RETRY,   /* it failed, which uses an attempt */
    JOB_SNOOZE,  /* it could not run just now, which uses none */
    JOB_DEAD,    /* it is given up on, and goes to the dead-letter queue */
    JOB_PERFORM, /* not final: its turn has come, and its type is to perform it */
};

struct job {
    struct uuid id;
    const char *type;
    const char *tenant; /* its slug */
    int format;         /* the oldest that can express it; 0 stands for 1 */
    const char *lane;   /* a lane within the tenant, or NULL */
    int lane_window;    /* how many of that lane's jobs may run at once; 0 for any number */
    int rate_limit, rate_period_ms; /* how many of them may start in any such period; 0 likewise */
    bool ordered;                   /* its lane runs one job at a time, in order, across retries */
    int max_attempts;               /* 0 for the usual number */
    int timeout_ms;                 /* for each attempt; 0 for its type's own */
    bool has_row;                   /* it was given a row in hookfleet.jobs before it was queued */
    int replay;                     /* how many times it has been replayed */
    int64_t created_us;             /* for a webhook, when it arrived */
    int64_t due_us;                 /* when it may run; 0 for at once */
    const char *traceparent;        /* NULL unless it follows from something that is traced */
    json_t *args;                   /* NULL if it has none */
    struct bytes body;

    /* Only for a job of a newer format: its line as it came, which is all that is ever written. */
    const char *newer_line;

    /* Its history. */
    int failures;
    int64_t snoozed_since_us; /* 0 unless its last run ended in a snooze */

    /* A large job's args and body are under a key of their own, until queue_load_payload(). */
    const char *payload_id;
    size_t payload_size;

    /* Set by the queue, on a job that a worker has taken. */
    const char *queue, *entry_id;
    int64_t taken_us;
    int crashes;  /* workers that died holding it */
    bool suspect; /* that happened at least once */

    /* Set by running it. */
    enum job_verdict verdict;
    const char *error;        /* NULL if it succeeded */
    const char *result;       /* JSON, or NULL */
    const char *context;      /* whatever its type's `run` has to tell its `perform` */
    const char *event_status; /* of the event whose row it wrote, if any */
    int64_t started_us;
    int64_t claimed_us; /* what this run wrote as its row's started_at, if it did */
    bool was_cancelled; /* so it is dropped without starting, and spends none of its lane's rate */
};

static inline int job_max_attempts(const struct job *job)
{
    return job->max_attempts ? job->max_attempts : JOB_USUAL_ATTEMPTS;
}

/* These run one at a time, so that the one that kills its worker takes no other down with it. */
static inline bool job_is_repeat_suspect(const struct job *job)
{
    return job->crashes > 1;
}

/* Whether `type` is `pattern`, or, for a pattern that ends in a dot, that and a name. */
bool job_type_matches(const char *pattern, const char *type);

/* Writes the job's line of JSON, without a line break. */
void job_write_line(struct buffer *out, const struct job *job);

/*
 * Reads a job, whose body then points into `text`. An id and a time are made up if it has none.
 * One of a newer format is refused, and left in `job` with its `newer_line`.
 */
MUST_CHECK bool job_parse(struct arena *arena, struct bytes text, struct job *job,
                          struct error *error);

/* job_parse() for text that must not be dropped: it may give a newer job, or an unreadable one. */
struct job *job_read(struct arena *arena, struct bytes text);

/* A copy that shares nothing with `job` but its queue's name. */
struct job job_copy(struct arena *arena, const struct job *job);

/* Wraps what is no job at all in one that a worker sends to the dead-letter queue, with `cause`. */
#define JOB_UNREADABLE "unreadable"
struct job job_unreadable(struct arena *arena, struct bytes text, const char *cause);

/* Whether `name` may name a tenant's lane: a slug, or one of our own that begin with '_'. */
bool job_tenant_is_valid(const char *name);

/* Whether `name` may name a queue: 1 to 64 letters, digits, '_', '-' and '.'. */
bool job_queue_name_is_valid(const char *name);

/* Whether users may name it. One that begins with '_' is a scratch queue, which is never listed. */
static inline bool job_queue_name_is_public(const char *name)
{
    return job_queue_name_is_valid(name) && name[0] != '_';
}
