/*
 * Jobs that wait on the network or on a command. Each is performed on a thread from a pool; one
 * more thread collects those that return, and records and settles them in batches. A tenant gets
 * at most half of the places that the others leave, so slow calls of its own delay nobody else.
 */
#pragma once

#include "workers/loop/shift.h"

struct errands;

/* Threads start when they are first needed. `queue` must outlive the errands. */
struct errands *errands_start(struct worker *worker, const char *queue);

/* Gives those under way HOOKFLEET_DRAIN_MS, and abandons the rest, which stay the worker's. */
void errands_stop(struct errands *errands);

/* Has a copy of the job performed, recorded and settled. */
void errands_send(struct errands *errands, const struct job *job);

/* How many more jobs like this one may be sent. */
size_t errands_room_for(struct errands *errands, const struct job *job);

/* How many jobs are worth taking, were they like those under way. Waits a while if that is none. */
size_t errands_await_room(struct errands *errands, int timeout_ms);

/* Which jobs there is little or no room for. */
struct crowd {
    const char *type_prefix; /* or NULL */
    const char **tenants;    /* ending in NULL */
    size_t room_for_others;
};

struct crowd errands_crowd(struct errands *errands, struct arena *arena);

/* Waits until an errand has been settled. */
void errands_await_return(struct errands *errands, int timeout_ms);

/* Copies, without args or body, of the jobs that have been sent and not yet settled. */
struct jobs errands_list(struct errands *errands, struct arena *arena);
