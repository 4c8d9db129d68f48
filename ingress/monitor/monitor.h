/* /metrics and /healthz at HOOKFLEET_METRICS_LISTEN, with no key, on a thread beside any role. */
#pragma once

#include "common/base/error.h"

/* Does nothing if that is unset. It serves until shutdown is requested. */
MUST_CHECK bool monitor_start(struct error *error);

/* Requests shutdown, and waits for it to end. */
void monitor_stop(void);
