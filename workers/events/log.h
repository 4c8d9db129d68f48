/*
 * The event log, which gives every webhook exactly one row, whatever is redelivered. A sender's
 * handler opens it, reads the bodies, asks, waits, reads the answers, gives each pending event its
 * outcome, and writes.
 *
 * A webhook's job has the event's id, its time of arrival, its exact body, and the args tenantId,
 * connectionId, address and headers. A replay's has the same id, and the number that the row
 * awaits.
 */
#pragma once

#include "workers/events/event.h"
#include "workers/job_types.h"

struct event_log {
    struct batch *batch;
    struct event *events; /* one for each job, in the batch's order */
    size_t count;

    /* Private. */
    struct event **by_id;
    struct event_copies **copies;
    const struct db_result *stored, *originals;
};

struct event_log *event_log_open(struct batch *batch);

/*
 * Sends the look-ups: of each event's own row, which it locks, and of the original of each that
 * has a record_id and no status yet. Lock the records first, so that the answers stay true.
 */
void event_log_ask(struct event_log *log);

/* After db_wait(): sets `is_pending`, and the verdict of each job that has already run. */
void event_log_read_answers(struct event_log *log);

/* Sends the row of each pending event, which must have its status by now. */
void event_log_write(struct event_log *log);

/* For a job type's `record_death`, in place of event_log_write(). */
void event_log_write_deaths(struct event_log *log);

/* A whole `record_death` that reads no body, and so leaves finding duplicates to a replay. */
void event_log_record_deaths(struct batch *batch);
