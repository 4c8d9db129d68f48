/* A workspace's sources and tags. */
#pragma once

#include "workers/connections/run.h"

/* Asks for the sources, and stores nothing. */
void pancake_test_perform(struct errand *errand);
