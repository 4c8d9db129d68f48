/*
 * Bringing hookfleet.daily_load up to date. Every change to what weighs on a person leaves a row in
 * hookfleet.load_changes, and a job that names the row. The first such job to run takes all of the
 * person's rows, so the others find nothing to do.
 */
#pragma once

#include "workers/job_types.h"

enum {
    LOAD_PEOPLE_AT_ONCE = 50
};

void load_recalculate(struct batch *batch);

/* Queues a job for each of the tenant's people who has changes waiting. */
void load_queue_waiting(struct db_transaction *transaction, struct uuid tenant_id);

/* The cron that does so for changes that have waited a minute, whose jobs Redis may have lost. */
void load_catch_up(struct batch *batch);
