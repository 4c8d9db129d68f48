/* The metrics that are read from Redis and Postgres when they are asked for. */
#pragma once

#include "ingress/api/api.h"

void gauges_write(struct buffer *out, struct api_stores stores, struct arena *arena);
