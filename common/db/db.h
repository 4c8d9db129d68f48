/*
 * Postgres: a pool of connections, and transactions on them. Nothing outlives a transaction on
 * the server, so a pooler in transaction mode may stand in between.
 *
 * A transaction remembers its first failure. From then on its statements are not run, their
 * results are empty, and db_commit() reports the failure. So code may run straight through and
 * check once at the end, and a read that failed can never pass for "found nothing".
 */
#pragma once

#include "common/base/arena.h"
#include "common/base/error.h"
#include "common/base/uuid.h"

/* Shared by any number of threads. Connects when first used, and again after any outage. */
struct db_pool;

struct db_pool *db_pool_new(const char *url, size_t size);
void db_pool_free(struct db_pool *pool);

/* The value of `:name` in a statement. Only `name` and `value` are for callers to set. */
struct db_argument {
    const char *name;
    const char *value; /* text for Postgres to read as the type that it needs; NULL for NULL */
    int binary_size;
    unsigned binary_type;
};

/* DB_ARGUMENTS({"id", id}, {"name", name}). A statement need not use all that it is given. */
#define DB_ARGUMENTS(...) ((const struct db_argument[]){__VA_ARGS__, {0}})

struct db_transaction {
    struct arena *arena;               /* holds the transaction and its results */
    struct error error;                /* the first failure; ERROR_NONE until then */
    const char *sqlstate, *constraint; /* of that failure, or NULL */
    struct db_session *session;        /* private */
};

struct db_result {
    size_t row_count;       /* rows returned */
    size_t rows_changed;    /* by an INSERT, UPDATE or DELETE */
    struct pg_result *rows; /* private */
};

/*
 * Waits for a free connection and begins a transaction, in UTC, with timeouts for statements,
 * locks and idleness. Never NULL: if Postgres is away, the transaction has already failed.
 * End it with db_commit() or db_rollback(); releasing the arena rolls back one that is left.
 */
struct db_transaction *db_begin(struct db_pool *pool, struct arena *arena);

/* The same, with its own limit on each statement. 0 is no limit at all, as for a migration. */
struct db_transaction *db_begin_within(struct db_pool *pool, struct arena *arena, int timeout_ms);

/*
 * Sends a new limit for the statements that follow. Under one that is longer than the usual, a slow
 * statement is checked on over another of the pool's connections, so one must be left free.
 */
void db_limit_statements(struct db_transaction *transaction, int timeout_ms);

/* Sets again all that db_begin() does, after a statement that may have changed any of it. */
void db_restore_settings(struct db_transaction *transaction);

/* How long a transaction may wait for its client before Postgres ends it and frees its locks. */
int db_idle_timeout_ms(void);

/*
 * Sends a statement without waiting, so that several share one round trip. Its result is filled
 * in by the next db_wait(), db_query() or db_commit(). `arguments` may be NULL.
 */
struct db_result *db_send(struct db_transaction *transaction, const char *sql,
                          const struct db_argument *arguments);

/* Waits for everything sent. Returns whether the transaction is still good. */
bool db_wait(struct db_transaction *transaction);

/* db_send(), then db_wait(). */
struct db_result *db_query(struct db_transaction *transaction, const char *sql,
                           const struct db_argument *arguments);

/* Runs any number of statements that have no arguments. */
bool db_script(struct db_transaction *transaction, const char *sql);

/* Ends the transaction. After ERROR_UNAVAILABLE it is unknown whether it was committed. */
MUST_CHECK bool db_commit(struct db_transaction *transaction, struct error *error);
void db_rollback(struct db_transaction *transaction);

static inline bool db_failed(const struct db_transaction *transaction)
{
    return transaction->error.kind != ERROR_NONE;
}

/* A row of a result. One past the end reads as all NULL, so row 0 is always safe to read. */
struct db_row {
    const struct db_result *result;
    size_t index;
};

static inline struct db_row db_row(const struct db_result *result, size_t index)
{
    return (struct db_row){result, index};
}

/* Columns by name. NULL reads as NULL, 0, false or the nil UUID. Text lasts with the arena. */
const char *db_text(struct db_row row, const char *column);
int64_t db_integer(struct db_row row, const char *column);
bool db_boolean(struct db_row row, const char *column);
struct uuid db_uuid(struct db_row row, const char *column);
struct bytes db_bytes(struct arena *arena, struct db_row row, const char *column);
