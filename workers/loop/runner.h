/* Runs jobs in as few transactions as will succeed, so that a bad job fails alone. */
#pragma once

#include "common/db/db.h"
#include "common/queue/take.h"

/*
 * Gives each job its verdict, with its error in `arena`, and has deaths recorded. Returns the jobs
 * that have a verdict: all of them, unless shutdown is requested or Postgres is away for a lease.
 */
struct jobs runner_run(struct db_pool *pool, struct arena *arena, struct jobs jobs);

/* Returns once Postgres answers with a current schema, or at shutdown. */
void runner_await_postgres(struct db_pool *pool);
