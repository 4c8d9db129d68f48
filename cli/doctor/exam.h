/* What a check is given, and how it tells what it found. */
#pragma once

#include "common/base/json.h"
#include "common/db/db.h"
#include "common/redis/client.h"

/* A Redis master. */
struct master {
    const struct endpoint *endpoint;
    const char *name; /* HOST:PORT */
    const char *info; /* its reply to INFO; NULL if it gave none */
};

struct exam {
    struct arena *arena;
    struct db_pool *pool;
    struct redis *redis;
    const char *check; /* the name of the one that is running */
    json_t *findings;

    /* Learnt by the first checks, for those that follow. */
    struct db_row postgres; /* the server's settings */
    bool has_postgres, has_schema, has_redis;
    struct master *masters;
    size_t master_count;
    const json_t *queues; /* as queue_stats() gives them; NULL if it failed */

    const struct master *master; /* the one in hand, for a check that is run on each */
};

/* What a check cannot run without. */
enum check_need {
    ON_NOTHING,
    ON_POSTGRES,
    ON_SCHEMA,
    ON_REDIS,
    ON_EACH_MASTER,
};

struct check {
    const char *name;
    enum check_need need;
    void (*run)(struct exam *exam);
};

/* Each list ends with a zeroed row. */
extern const struct check postgres_checks[], redis_checks[], fleet_checks[];

enum severity {
    FINE,
    WARNING, /* worth a look, or could not be seen */
    PROBLEM, /* would lose data or stall */
};

/* Adds a finding. `remedy` says how to mend it, and is dropped if all is fine. */
PRINTF_LIKE(4)
void exam_report(struct exam *exam, enum severity severity, const char *remedy, const char *format,
                 ...);

/* Reports that the check could not be made. */
void exam_blind(struct exam *exam, const struct error *error);

/* Runs one statement. If that fails it reports so, and returns false. */
MUST_CHECK bool exam_query(struct exam *exam, const char *sql, struct db_row *row);

/* Runs a command on one master. */
redisReply *exam_ask(struct exam *exam, const struct master *master, const char *const *words,
                     struct error *error);
