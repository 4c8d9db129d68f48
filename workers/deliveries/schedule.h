/* When a delivery is tried again, by the Standard Webhooks rules. */
#pragma once

#include "workers/http/fetch.h"

/* The wait after that many failures, give or take a tenth. HOOKFLEET_RETRY_BASE_MS scales it. */
int64_t delivery_wait_ms(int failures);

/* Like judge_job(), but any answer except 410 is retried, and on that schedule. */
void delivery_judge(struct job *job, const struct fetch_reply *reply);
