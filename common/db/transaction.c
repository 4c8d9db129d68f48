/* Transactions: statements pipelined over one connection, with a deadline on every wait. */
#include <poll.h>
#include <stdlib.h>

#include "common/base/clock.h"
#include "common/db/copy.h"
#include "common/db/pool.h"
#include "common/db/statement.h"
#include "common/db/transaction.sql.h"
#include "common/settings.h"

/* libpq's buffers never shrink, so a connection that carried this much is not kept. */
#define LARGE_TRANSFER (16 * MIB)

/* However short the lease, a live process needs time to think between two statements. */
#define SHORTEST_IDLE_TIMEOUT_MS 2000

struct awaited {
    struct db_result result;
    struct awaited *next;
};

struct db_session {
    struct db_pool *pool;
    PGconn *connection; /* NULL once the transaction has ended */
    bool broken;        /* in no state to be used again */
    bool has_copied;
    bool is_long; /* it may run for longer than the usual timeout */
    int timeout_ms;
    size_t transferred;
    struct awaited *first, **end; /* sent, and not yet answered */

    /* The first round trip also reads the server's clock, and which process serves us. */
    const struct db_result *clock;
    int64_t began_us;
    const char *backend;
};

static enum error_kind kind_of(const char *sqlstate)
{
    static const struct {
        const char *prefix;
        enum error_kind kind;
    } kinds[] = {
        {"23505", ERROR_CONFLICT},    /* unique violation */
        {"40", ERROR_BUSY},           /* deadlock, serialisation failure */
        {"55P03", ERROR_BUSY},        /* lock timeout */
        {"57014", ERROR_TIMEOUT},     /* statement timeout */
        {"08", ERROR_UNAVAILABLE},    /* connection lost */
        {"25006", ERROR_UNAVAILABLE}, /* read-only: a standby now */
        {"25P03", ERROR_UNAVAILABLE}, /* we were frozen past the idle timeout */
        {"53", ERROR_UNAVAILABLE},    /* out of disk, memory or connections */
        {"57P", ERROR_UNAVAILABLE},   /* shutting down or starting up */
        {"58", ERROR_UNAVAILABLE},    /* I/O error */
    };
    if (!sqlstate)
        return ERROR_UNAVAILABLE; /* from libpq itself */
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (text_starts_with(sqlstate, kinds[i].prefix))
            return kinds[i].kind;
    return ERROR_FAILED;
}

static bool lose_connection(struct db_transaction *transaction, const char *cause)
{
    transaction->session->broken = true;
    if (!db_failed(transaction))
        error_set(&transaction->error, ERROR_UNAVAILABLE, "lost Postgres: %s", cause);
    return false;
}

static void note_failure(struct db_transaction *transaction, const PGresult *failure)
{
    const char *sqlstate = PQresultErrorField(failure, PG_DIAG_SQLSTATE);
    if (kind_of(sqlstate) == ERROR_UNAVAILABLE)
        transaction->session->broken = true;
    if (db_failed(transaction))
        return;
    /* Not the detail, which quotes the row and so may hold a secret. */
    const char *message = PQresultErrorField(failure, PG_DIAG_MESSAGE_PRIMARY);
    error_set(&transaction->error, kind_of(sqlstate), "Postgres: %s",
              message ? message : PQresultErrorMessage(failure));
    transaction->sqlstate = sqlstate;
    transaction->constraint = PQresultErrorField(failure, PG_DIAG_CONSTRAINT_NAME);
}

static bool has_result(PGconn *connection)
{
    return !PQisBusy(connection);
}

static bool has_sent_all(PGconn *connection)
{
    return PQflush(connection) == 0;
}

/* Asks over another connection. If that fails, nothing is known against it. */
static bool has_stopped_working(const struct db_session *session)
{
    struct arena arena = {0};
    struct db_transaction *probe = db_begin(session->pool, &arena);
    const struct db_result *busy =
        db_send(probe, sql_find_busy_backend, DB_ARGUMENTS({"backend", session->backend}));
    bool has_stopped = db_commit(probe, &(struct error){0}) && busy->row_count == 0;
    arena_release(&arena);
    return has_stopped;
}

/* Returns false if the server has been silent for too long, or no longer works on our statement. */
static bool hear_from_server(struct db_session *session, struct pollfd *watched)
{
    int silence_ms = session->timeout_ms ? session->timeout_ms + settings.store_timeout_ms : -1;
    if (!session->is_long || !session->backend || silence_ms < 0)
        return poll(watched, 1, silence_ms) != 0;

    /* An answer may be on its way when the work has stopped, so one more wait follows. */
    int64_t deadline_ms = clock_monotonic_ms() + silence_ms;
    for (bool has_stopped = false; poll(watched, 1, settings.store_timeout_ms) == 0;
         has_stopped = has_stopped_working(session))
        if (has_stopped || clock_monotonic_ms() >= deadline_ms)
            return false;
    return true;
}

/* Sends and receives until `is_done`, or until the server has been silent too long. */
static bool await(struct db_transaction *transaction, bool (*is_done)(PGconn *connection))
{
    struct db_session *session = transaction->session;
    while (!is_done(session->connection)) {
        int unsent = PQflush(session->connection);
        struct pollfd watched = {PQsocket(session->connection), POLLIN | (unsent ? POLLOUT : 0)};
        if (unsent >= 0 && !is_done(session->connection) && !hear_from_server(session, &watched)) {
            db_pool_report_silence();
            return lose_connection(transaction, "no answer in time");
        }
        if (unsent < 0 || !PQconsumeInput(session->connection))
            return lose_connection(transaction, PQerrorMessage(session->connection));
    }
    return true;
}

static void release_result(void *result)
{
    PQclear(result);
}

/* NULL ends one statement's results, or means that the connection is lost. */
static PGresult *next_result(struct db_transaction *transaction)
{
    struct db_session *session = transaction->session;
    if (session->broken || !await(transaction, has_result))
        return NULL;
    PGresult *result = PQgetResult(session->connection);
    if (result) {
        arena_defer(transaction->arena, release_result, result);
        session->transferred += PQresultMemorySize(result);
        if (PQresultStatus(result) == PGRES_FATAL_ERROR)
            note_failure(transaction, result);
    }
    return result;
}

static void receive(struct db_transaction *transaction, struct db_result *result)
{
    for (PGresult *rows; (rows = next_result(transaction));)
        *result = (struct db_result){.rows = rows,
                                     .row_count = (size_t)PQntuples(rows),
                                     .rows_changed = strtoul(PQcmdTuples(rows), NULL, 10)};
}

static struct db_result *send_statement(struct db_transaction *transaction,
                                        const struct db_statement *statement)
{
    struct db_session *session = transaction->session;
    struct awaited *awaited = ARENA_NEW(transaction->arena, struct awaited);
    if (!PQsendQueryParams(session->connection, statement->sql, statement->count, statement->types,
                           statement->values, statement->sizes, statement->formats, 0))
        lose_connection(transaction, PQerrorMessage(session->connection));
    for (int i = 0; i < statement->count; i++)
        session->transferred += (size_t)statement->sizes[i];
    *session->end = awaited;
    session->end = &awaited->next;
    return &awaited->result;
}

struct db_result *db_send(struct db_transaction *transaction, const char *sql,
                          const struct db_argument *arguments)
{
    struct db_statement statement;
    if (db_failed(transaction) ||
        !db_statement_bind(&statement, transaction->arena, sql, arguments, &transaction->error))
        return ARENA_NEW(transaction->arena, struct db_result);
    return send_statement(transaction, &statement);
}

bool db_wait(struct db_transaction *transaction)
{
    struct db_session *session = transaction->session;
    if (!session->first || session->broken)
        return !db_failed(transaction);

    if (!PQpipelineSync(session->connection))
        return lose_connection(transaction, PQerrorMessage(session->connection));
    for (; session->first; session->first = session->first->next)
        receive(transaction, &session->first->result);
    session->end = &session->first;
    if (PQresultStatus(next_result(transaction)) != PGRES_PIPELINE_SYNC)
        return lose_connection(transaction, "the pipeline did not end");

    if (session->clock && session->clock->row_count) {
        struct db_row first = db_row(session->clock, 0);
        clock_observe(db_integer(first, "now_us"), session->began_us, clock_now_us());
        session->backend = db_text(first, "backend");
    }
    session->clock = NULL;
    return !db_failed(transaction);
}

struct db_result *db_query(struct db_transaction *transaction, const char *sql,
                           const struct db_argument *arguments)
{
    struct db_result *result = db_send(transaction, sql, arguments);
    db_wait(transaction);
    return result;
}

/* For what a pipeline cannot carry. If this succeeds, return_to_pipeline() must follow. */
static bool send_alone(struct db_transaction *transaction, const char *sql)
{
    if (!db_wait(transaction))
        return false;
    PGconn *connection = transaction->session->connection;
    return (PQexitPipelineMode(connection) && PQsendQuery(connection, sql)) ||
           lose_connection(transaction, PQerrorMessage(connection));
}

static bool return_to_pipeline(struct db_transaction *transaction)
{
    receive(transaction, &(struct db_result){0});
    PQenterPipelineMode(transaction->session->connection);
    return !db_failed(transaction);
}

bool db_script(struct db_transaction *transaction, const char *sql)
{
    return send_alone(transaction, sql) && return_to_pipeline(transaction);
}

bool db_copy_begin(struct db_transaction *transaction, const char *sql)
{
    if (!transaction->session->has_copied)
        db_send(transaction, sql_keep_freed_memory, NULL);
    transaction->session->has_copied = true;
    if (!send_alone(transaction, sql))
        return false;
    if (PQresultStatus(next_result(transaction)) == PGRES_COPY_IN)
        return true;
    return_to_pipeline(transaction);
    return false;
}

/* Returns once the server has taken it all, so that libpq never holds more than this. */
void db_copy_write(struct db_transaction *transaction, struct bytes data)
{
    struct db_session *session = transaction->session;
    if (session->broken)
        return;
    session->transferred = MAX(session->transferred, data.size);
    if (PQputCopyData(session->connection, data.data, (int)data.size) != 1)
        lose_connection(transaction, PQerrorMessage(session->connection));
    await(transaction, has_sent_all);
}

void db_copy_end(struct db_transaction *transaction)
{
    struct db_session *session = transaction->session;
    if (!session->broken && PQputCopyEnd(session->connection, NULL) != 1)
        lose_connection(transaction, PQerrorMessage(session->connection));
    return_to_pipeline(transaction);
}

void db_rollback(struct db_transaction *transaction)
{
    struct db_session *session = transaction->session;
    if (!session->connection)
        return;
    /* A failure skips the rest of its pipeline, so the ROLLBACK needs one of its own. */
    db_wait(transaction);
    if (!session->broken && PQtransactionStatus(session->connection) != PQTRANS_IDLE) {
        send_statement(transaction, &(struct db_statement){.sql = "ROLLBACK"});
        db_wait(transaction);
    }
    db_pool_return(session->pool, session->connection,
                   !session->broken && session->transferred < LARGE_TRANSFER);
    session->connection = NULL;
    session->broken = true;
}

bool db_commit(struct db_transaction *transaction, struct error *error)
{
    db_send(transaction, "COMMIT", NULL);
    db_rollback(transaction); /* which finds nothing to undo, unless something failed */
    if (db_failed(transaction))
        *error = transaction->error;
    return !db_failed(transaction);
}

static void release_transaction(void *transaction)
{
    struct db_transaction *abandoned = transaction;
    if (abandoned->session->connection)
        db_pool_return(abandoned->session->pool, abandoned->session->connection, false);
}

/*
 * A lock is given up on well before its statement would be, so that waiting for one is never
 * mistaken for a hang. A frozen client's locks are freed before its jobs go to another worker.
 */
static struct db_result *configure(struct db_transaction *transaction, int timeout_ms)
{
    struct arena *arena = transaction->arena;
    int lock_ms = timeout_ms / 4, idle_ms = timeout_ms ? db_idle_timeout_ms() : 0;
    return db_send(transaction, sql_configure_transaction,
                   DB_ARGUMENTS({"statement_ms", arena_format(arena, "%d", timeout_ms)},
                                {"lock_ms", arena_format(arena, "%d", lock_ms)},
                                {"idle_ms", arena_format(arena, "%d", idle_ms)}));
}

struct db_transaction *db_begin_within(struct db_pool *pool, struct arena *arena, int timeout_ms)
{
    struct db_transaction *transaction = ARENA_NEW(arena, struct db_transaction);
    struct db_session *session = ARENA_NEW(arena, struct db_session);
    *transaction = (struct db_transaction){.arena = arena, .session = session};
    *session = (struct db_session){.pool = pool, .timeout_ms = timeout_ms, .end = &session->first};
    session->connection = db_pool_take(pool, &transaction->error);
    session->began_us = clock_now_us();
    arena_defer(arena, release_transaction, transaction);

    db_send(transaction, "BEGIN ISOLATION LEVEL READ COMMITTED", NULL);
    session->clock = configure(transaction, timeout_ms);
    return transaction;
}

struct db_transaction *db_begin(struct db_pool *pool, struct arena *arena)
{
    return db_begin_within(pool, arena, settings.statement_timeout_ms);
}

void db_restore_settings(struct db_transaction *transaction)
{
    configure(transaction, settings.statement_timeout_ms);
}

void db_limit_statements(struct db_transaction *transaction, int timeout_ms)
{
    transaction->session->is_long |= timeout_ms > settings.statement_timeout_ms;
    transaction->session->timeout_ms = MAX(transaction->session->timeout_ms, timeout_ms);
    db_send(transaction, sql_limit_statements,
            DB_ARGUMENTS({"statement_ms", arena_format(transaction->arena, "%d", timeout_ms)}));
}

int db_idle_timeout_ms(void)
{
    return MAX(settings.lease_ms * 3 / 4, SHORTEST_IDLE_TIMEOUT_MS);
}
