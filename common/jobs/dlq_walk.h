/* Going through the dead jobs that an action means. Private to the dlq files. */
#pragma once

#include "common/jobs/dlq.h"

/* Gets the jobs of one queue, oldest first, in an arena that lasts for this page. */
typedef bool dlq_visitor(struct dlq_action *action, struct arena *arena, struct dead_page page,
                         struct error *error);

MUST_CHECK bool dlq_walk(struct dlq_action *action, struct arena *arena, dlq_visitor *visit,
                         struct error *error);

/* The queues that a filter means, then NULL. NULL on failure. */
const char **dlq_queues(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                        struct error *error);

int64_t dlq_died_us(const struct job *job);

/* A dead job's place in the order of all queues' deaths. As text, it is a cursor. */
struct dlq_place {
    int64_t died_ms, sequence;
    const char *queue;
};

MUST_CHECK bool dlq_cursor_read(struct arena *arena, const char *cursor, struct dlq_place *place);
const char *dlq_cursor_text(struct arena *arena, struct dlq_place place);
