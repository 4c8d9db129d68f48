/*
 * Calls whose work is a job. The caller gets the job's result if that comes in time, and otherwise
 * 202 with the job's id. No thread is held meanwhile.
 *
 * A result is the response's `data`. To refuse the call instead, the job succeeds with the result
 * {"refusal": {"status": 422, "code": …, "message": …}}; any other fields there join the error.
 */
#pragma once

#include "common/jobs/jobs.h"
#include "ingress/api/call.h"

/* For a handler, on a route that `fills_outbox`. Makes the job for the caller's tenant. */
void api_await_job(struct api_call *call, struct job_order *order);

/*
 * The same, for a route whose answer is its object whether or not the job ends in time. The fields
 * of the result are added to it; those under "sealed" are secrets, and are opened first.
 */
void api_await_addition(struct api_call *call, struct job_order *order);

/* If the job has ended, sets the response from it and returns true. */
bool api_answer_from_job(struct db_pool *pool, struct uuid job, struct http_request *request);
