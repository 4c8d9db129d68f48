/*
 * Threads that do what would block the event loop. The loop gives a crew a chore; one of its
 * threads works on it; and the chore comes back to the loop to be resumed.
 */
#pragma once

#include <event2/event.h>

#include "common/base/thread.h"
#include "common/db/db.h"
#include "common/redis/client.h"

/* Embed one as the first member of the work that it stands for. */
struct chore {
    struct letter letter;
    void (*resume)(struct chore *chore); /* called on the loop's thread */
};

static inline struct chore *chore_next(const struct chore *chore)
{
    return (struct chore *)chore->letter.next;
}

struct crew_plan {
    const char *name;
    size_t thread_count;
    size_t chores_at_once;
    /* Gets a chain of all the chores that were waiting, up to that many. */
    void (*work)(struct chore *chores, struct db_pool *pool, struct redis *redis);
};

struct crew;

/* `plan` must outlive the crew. */
struct crew *crew_start(struct event_base *base, const struct crew_plan *plan);

/* Chores given in one turn of the loop are handed over together, at its end. */
void crew_give(struct crew *crew, struct chore *chore);

/* Chores given and not yet resumed. */
size_t crew_load(const struct crew *crew);

/* Finishes and resumes what it has been given, and frees it. */
void crew_stop(struct crew *crew);
