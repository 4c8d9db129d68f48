/* Reading from Postgres all that the load rules need to know of some people. */
#pragma once

#include "common/db/db.h"
#include "common/rules/load.h"

struct load_request {
    struct uuid resource_id;
    const char *days; /* a datemultirange; what is read is complete for these days alone */
};

/* The `days` from one date to another. */
const char *load_days_between(struct arena *arena, int32_t first, int32_t last);

/* A person for each request, in the transaction's arena. One who is not there has no items. */
struct load_person *load_read_people(struct db_transaction *transaction,
                                     const struct load_request *requests, size_t count);
