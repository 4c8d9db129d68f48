/*
 * nango.sync: reads a connection's models, or only `args.model`, into entities. Each page is stored
 * with its cursor in one transaction, so a sync may be cut off anywhere and goes on from there.
 */
#pragma once

#include "workers/job_types.h"

void nango_sync_perform(struct errand *errand);
