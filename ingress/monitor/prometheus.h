/* The fleet's metrics as Prometheus text: what its processes counted, and what its stores hold. */
#pragma once

#include "ingress/api/api.h"

/* Sets the response. What comes from a store that is away is left out. */
void prometheus_serve(struct api_stores stores, struct http_request *request);
