/* A workspace's sources and tags. */
#pragma once

#include "workers/connections/run.h"

/* Asks for the sources, and stores nothing. */
void pancake_test_perform(struct errand *errand);

/* Stores the sources and the tags. */
void pancake_sources_perform(struct errand *errand);

/* Stores the tags, and returns each one's id and name. NULL, with the job's verdict, on failure. */
json_t *pancake_sync_tags(struct connection_run *run);
