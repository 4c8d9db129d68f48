/* The job type sql.NAME: the operator's function, in the transaction that records that it ran. */
#pragma once

#include "workers/job_types.h"

/* Each call is a subtransaction, and past 64 of those every query on the server slows down. */
#define SQL_JOBS_AT_ONCE 50

void sql_jobs_run(struct batch *batch);
