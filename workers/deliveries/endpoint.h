/* A signed POST to a tenant's endpoint, which is what both a delivery and an http job come to. */
#pragma once

#include "workers/http/fetch.h"

/*
 * For a type's `run`. `ids` has an endpoint for each of the batch's jobs. Gives each job whose
 * verdict is JOB_PERFORM the context that endpoint_post() needs, or if its endpoint is disabled or
 * not its tenant's, leaves that NULL and sets its error.
 */
void endpoints_load(struct batch *batch, const struct uuid *ids);

struct endpoint_message {
    struct bytes body;
    const char *content_type; /* NULL for JSON */
};

/*
 * Sends the message under the job's id, and disables an endpoint that answers 410. If a request was
 * tried, the job's result is its `status`, `response` and `durationMs`. The verdict is the
 * caller's.
 */
struct fetch_reply endpoint_post(struct errand *errand, struct endpoint_message message);

#define HTTP_GONE 410
