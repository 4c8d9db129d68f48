/* One queue's dead-letter queue, in Redis alone. jobs/dlq.h keeps Postgres in step with it. */
#pragma once

#include "common/queue/queue.h"

/* Which dead jobs are meant. What is NULL does not narrow it. */
struct dead_filter {
    const char *queue, *tenant;
    const char *type;  /* one that ends in a dot stands for all that begin with it */
    const char *error; /* stands for all that have the same gist */
    json_t *ids;       /* an array of jobs' ids, in lower case */
};

/*
 * What failures of one cause have in common: the start of the error's first line, with a * for each
 * word that has a digit and over three characters. So ids and times go, and HTTP statuses stay.
 */
const char *dead_error_gist(struct arena *arena, const char *error);

/* The jobs come with their `queue`, `error`, and the `entry_id` of their death. */
struct dead_page {
    struct job **jobs;
    size_t count;
    const char *last; /* the entry to go on after, or NULL if there is no more */
};

/* Bounds as XRANGE takes them. In reverse, `from` is the newer. */
struct dead_range {
    const char *from, *to;
    bool reverse;
};

/* Looks at a bounded number of entries, so a page may be empty and not the last. */
MUST_CHECK bool queue_read_dead(struct queue queue, struct arena *arena,
                                const struct dead_filter *filter, struct dead_range range,
                                struct dead_page *page, struct error *error);

/* The id of the newest entry, "0-0" if there is none, or NULL on failure. */
const char *queue_newest_dead(struct queue queue, struct arena *arena, struct error *error);

/* Each removes the jobs' entries, and adds to `removed` how many were still there. */
MUST_CHECK bool queue_forget_dead(struct queue queue, struct job *const *jobs, size_t count,
                                  size_t *removed, struct error *error);
MUST_CHECK bool queue_revive_dead(struct queue queue, struct job *const *jobs, size_t count,
                                  size_t *removed, struct error *error);
