/*
 * What came of built-in crons, for their admins to see.
 *
 * A cron is a row of hookfleet.crons and a job type. Its job's args are `cron` (the row's name),
 * `timerId`, `scheduledAt`, `timeZone`, whichever of `tenantId` and `connectionId` its scope has,
 * and `manual` if someone asked for this run. One timer's jobs run one at a time.
 */
#pragma once

#include "workers/job_types.h"

/*
 * A type's `record`. Stores each job's verdict, `error` and `result` as its timer's last run. A
 * type that has no `perform` also calls it at the end of its `run`. It passes over a job that no
 * cron made, and is safe to repeat.
 */
void cron_runs_record(struct batch *batch);
