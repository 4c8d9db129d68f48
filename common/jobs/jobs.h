/* Users' jobs: which there may be, and making them. */
#pragma once

#include "common/db/db.h"
#include "common/queue/job.h"

#define JOBS_LARGEST_ARGS (256 * KIB)
#define JOBS_TYPE_RULE                                                                             \
    "must be noop, http, sql.NAME or run.NAME, where NAME is up to 63 letters, digits, _ and -"
#define JOBS_QUEUE_RULE "must be up to 64 letters, digits, _, - and ., and not begin with _"

enum {
    JOBS_LONGEST_NAME = 255, /* of a lane or a unique key, in bytes */
    JOBS_LARGEST_LIMIT = 1000000,
    JOBS_LONGEST_SECONDS = 24 * 60 * 60,
    JOBS_MOST_ATTEMPTS = 100,
    JOBS_DEEPEST_VALUE = 500, /* args, a body or a result: any parser takes it, even wrapped */
};

/* Whether `type` has the form of one that users may run: noop, http, sql.NAME or run.NAME. */
bool jobs_type_is_public(const char *type);

/* Checks the size and the depth of `args`, which may be NULL. */
MUST_CHECK bool jobs_check_args(struct arena *arena, const json_t *args, struct error *error);

/*
 * Checks that the tenant can run a job of that type with those args, which may be NULL. The error
 * is ERROR_INVALID, and begins with the name of the field: "type" or "args".
 */
MUST_CHECK bool jobs_check(struct db_transaction *transaction, const char *tenant, const char *type,
                           const json_t *args, struct error *error);

/* Gives a job with no lane the one that its type calls for, so that slow ones cannot crowd. */
void jobs_choose_lane(struct arena *arena, struct job *job);

struct job_order {
    struct job job;         /* needs a type and a tenant; it is given an id if it has none */
    const char *queue;      /* NULL for the default */
    const char *unique_key; /* optional */
    bool is_repeat;         /* set if an unfinished job has that key; `job.id` is then that job's */
};

/* Reads all of an order but its tenant, pointing into `fields`. An error begins with the field. */
MUST_CHECK bool jobs_read_order(struct arena *arena, json_t *fields, struct job_order *order,
                                struct error *error);

/* Gives each job its row and puts it in the outbox, in order. It waits only for unique keys. */
void jobs_create(struct db_transaction *transaction, struct job_order *orders, size_t count);
