/* Jobs that any Redis client has pushed, as plain JSON, onto a queue's inbox. */
#pragma once

#include "common/queue/queue.h"

/* Sends a page of them to their lanes. Sets `more` if the page was full. */
MUST_CHECK bool inbox_sort(struct queue queue, bool *more, struct error *error);

/* Reads one, which is given a new id. */
MUST_CHECK bool inbox_read_job(struct arena *arena, struct bytes item, struct job *job,
                               struct error *error);
