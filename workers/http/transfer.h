/* One exchange over libcurl. Private to workers/http. */
#pragma once

#include "workers/http/fetch.h"

/* `request` has its timeout and its limit set. Any whole reply is FETCH_SUCCEEDED so far. */
struct fetch_reply transfer_run(struct errand *errand, const struct fetch_request *request);
