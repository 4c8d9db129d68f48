/*
 * The outbox: jobs that wait in Postgres on their way to Redis. A job that follows from a commit
 * is added in that same transaction, so neither can happen without the other.
 *
 * SQL may add rows itself. The column `job` takes the job's line of JSON, for which
 * json_build_object('id', ..., 'type', ..., 'tenant', ..., 'replay', ..., 'args', ...) will do.
 */
#pragma once

#include "common/base/thread.h"
#include "common/db/db.h"
#include "common/queue/job.h"
#include "common/redis/client.h"

void outbox_add(struct db_transaction *transaction, const char *queue, struct job *const *jobs,
                size_t count);

/*
 * For a statement of one's own that may add rows, as outbox_add() does by itself: if `inserted`
 * turns out to have changed any, a worker relays them at once rather than at its next sweep.
 */
void outbox_expect(struct db_transaction *transaction, const struct db_result *inserted);

/* Rings when a transaction of this process that added rows has ended and its arena is released. */
struct bell outbox_bell(void);

/*
 * Pushes a batch of the tenant's oldest rows to Redis, and deletes them once it has confirmed.
 * Call it after committing, to spare them the wait for a sweep. If it fails, nothing is lost.
 */
bool outbox_relay(struct db_pool *pool, struct redis *redis, const char *tenant,
                  struct error *error);

/* Relays a batch for each tenant that has rows. Sets `more` if it should be called again soon. */
MUST_CHECK bool outbox_sweep(struct db_pool *pool, struct redis *redis, bool *more,
                             struct error *error);
