#pragma once

#include "common/base/error.h"

/* Enqueues ticks, or stands by while another scheduler does, until shutdown is requested. */
MUST_CHECK bool scheduler_run(struct error *error);
