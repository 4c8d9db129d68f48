/*
 * The dead-letter queues of all queues, for their admins. Where a dead job has a row, as an event
 * or a user's job does, the row is the truth, and these change it before they touch Redis. They
 * work a page at a time: after a failure what was done stays done, and it is safe to ask again.
 */
#pragma once

#include "common/db/db.h"
#include "common/queue/dead.h"

/*
 * Up to `limit` dead jobs, newest first, without args and bodies. `cursor` is NULL at first, and is
 * set to where the next page begins, or to NULL after the last. NULL on failure.
 */
json_t *dlq_list(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                 size_t limit, const char **cursor, struct error *error);

/*
 * The newest dead jobs, counted by queue, type and the gist of their error: an object with the
 * largest `groups`, and `isComplete` if they hold every job that passes. NULL on failure.
 */
json_t *dlq_groups(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                   struct error *error);

/* Sets `found` to the first job of the filter's `ids`, with its args and body, or to NULL. */
MUST_CHECK bool dlq_show(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                         json_t **found, struct error *error);

/* An action on the jobs that pass a filter and were dead when it began. */
struct dlq_action {
    struct db_pool *pool;
    struct redis *redis;
    struct dead_filter filter;
    json_t *ends; /* private: each queue's newest entry. The first call on an action fixes them */

    /* What the last call did. */
    size_t done, skipped;
    const char *why_skipped; /* for the last that was */
};

MUST_CHECK bool dlq_count(struct dlq_action *action, struct arena *arena, struct error *error);

/* Each runs again under its id, with all its attempts and the next `replay` number. */
MUST_CHECK bool dlq_replay(struct dlq_action *action, struct arena *arena, struct error *error);

/* Removes them. A dead event becomes permanently_failed, and a job's row stays dead. */
MUST_CHECK bool dlq_purge(struct dlq_action *action, struct arena *arena, struct error *error);

/* Replays a user's job by its row, whether or not it still has an entry. The filter is not used. */
MUST_CHECK bool dlq_replay_job(struct dlq_action *action, struct arena *arena, const char *id,
                               struct error *error);
