/* The ingress role. */
#pragma once

#include "common/base/error.h"

/* Serves webhooks and the API until shutdown is requested, then answers what it has begun. */
MUST_CHECK bool ingress_run(struct error *error);
