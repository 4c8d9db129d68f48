/* The jobs that a call asks for. In an error, `path` goes before the name of the field. */
#pragma once

#include "common/jobs/jobs.h"
#include "ingress/api/call.h"

/* Reads a job as its user wrote it, and refuses the call unless the caller may run it. */
MUST_CHECK bool api_read_order(struct api_call *call, const char *path, json_t *fields,
                               struct job_order *order);

/* The same, for a job that is run again and again. `owner` completes "is not for …". */
MUST_CHECK bool api_check_repeated_order(struct api_call *call, const char *path, json_t *fields,
                                         const char *owner);

/* One of our own jobs, for the caller's tenant, on the queue `sync`. It takes over `args`. */
struct job_order *api_new_sync_order(struct api_call *call, const char *type, json_t *args);
