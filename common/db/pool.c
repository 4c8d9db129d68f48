#include "common/db/pool.h"

#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "common/base/log.h"
#include "common/settings.h"

struct db_pool {
    char *url;
    pthread_mutex_t lock;
    pthread_cond_t returned;
    uint64_t tickets_given, tickets_served; /* threads take turns, so that none starves */
    unsigned silences_heeded;
    size_t free_count;
    PGconn *free[]; /* NULL where there is room for one more; the last is the latest used */
};

static atomic_uint silences; /* in all the pools of this process */

struct db_pool *db_pool_new(const char *url, size_t size)
{
    struct db_pool *pool = must_allocate(sizeof *pool + size * sizeof(PGconn *));
    pool->url = must(strdup(url));
    pool->free_count = size;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->returned, NULL);
    return pool;
}

void db_pool_free(struct db_pool *pool)
{
    for (size_t i = 0; i < pool->free_count; i++)
        PQfinish(pool->free[i]);
    free(pool->url);
    free(pool);
}

static void log_notice(void *unused, const char *message)
{
    (void)unused;
    log_debug("notice from Postgres", "notice", message);
}

/* libpq gives no SQLSTATE for a refused connection, so its words must do. */
static bool is_refusal(const char *message)
{
    static const char *const refusals[] = {
        "authentication failed", "no password supplied",      "does not exist",
        "pg_hba.conf",           "certificate verify failed", "does not match host name",
        "does not support SSL",  "no such database",          "invalid ",
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++)
        if (strstr(message, refusals[i]))
            return true;
    return false;
}

static PGconn *connect_to(const char *url, struct error *error)
{
    char timeout_s[16];
    snprintf(timeout_s, sizeof timeout_s, "%d", (settings.store_timeout_ms + 999) / 1000);

    /* What the URL says overrides what comes before "dbname", and not what comes after. */
    const char *const options[][2] = {
        {"connect_timeout", timeout_s},
        {"keepalives_idle", "10"}, /* a job's statement may be silent for hours; its host may not */
        {"keepalives_interval", "2"},
        {"keepalives_count", "5"},
        {"target_session_attrs", "read-write"},
        {"fallback_application_name", "hookfleet"},
        {"dbname", url},
        {"client_encoding", "UTF8"},
    };
    const char *names[COUNT_OF(options) + 1] = {0}, *values[COUNT_OF(options) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        names[i] = options[i][0];
        values[i] = options[i][1];
    }
    PGconn *connection = must(PQconnectdbParams(names, values, true));
    if (PQstatus(connection) != CONNECTION_OK) {
        const char *message = PQerrorMessage(connection);
        error_set(error, is_refusal(message) ? ERROR_MISCONFIGURED : ERROR_UNAVAILABLE,
                  "cannot use Postgres at DATABASE_URL: %s", message);
        PQfinish(connection);
        return NULL;
    }
    PQsetNoticeProcessor(connection, log_notice, NULL);
    PQsetnonblocking(connection, true);
    PQenterPipelineMode(connection);
    return connection;
}

/* A server has nothing to say to an idle client but goodbye. */
static bool was_closed(const PGconn *connection)
{
    struct pollfd watched = {.fd = PQsocket(connection), .events = POLLIN};
    return poll(&watched, 1, 0) != 0;
}

void db_pool_report_silence(void)
{
    silences++;
}

/* Call it with the lock held. */
static void heed_silences(struct db_pool *pool)
{
    unsigned reported = silences;
    for (size_t i = 0; reported != pool->silences_heeded && i < pool->free_count; i++) {
        PQfinish(pool->free[i]);
        pool->free[i] = NULL;
    }
    pool->silences_heeded = reported;
}

PGconn *db_pool_take(struct db_pool *pool, struct error *error)
{
    pthread_mutex_lock(&pool->lock);
    uint64_t ticket = pool->tickets_given++;
    while (ticket != pool->tickets_served || pool->free_count == 0)
        pthread_cond_wait(&pool->returned, &pool->lock);
    pool->tickets_served++;
    heed_silences(pool);
    PGconn *connection = pool->free[--pool->free_count];
    pthread_cond_broadcast(&pool->returned);
    pthread_mutex_unlock(&pool->lock);

    if (connection && !was_closed(connection))
        return connection;
    PQfinish(connection);
    connection = connect_to(pool->url, error);
    if (!connection)
        db_pool_return(pool, NULL, false);
    return connection;
}

void db_pool_return(struct db_pool *pool, PGconn *connection, bool reusable)
{
    if (!reusable)
        PQfinish(connection);
    pthread_mutex_lock(&pool->lock);
    pool->free[pool->free_count++] = reusable ? connection : NULL;
    pthread_cond_broadcast(&pool->returned);
    pthread_mutex_unlock(&pool->lock);
}
