#include "workers/nango/bond.h"

#include "common/base/clock.h"
#include "common/jobs/jobs.h"
#include "common/rules/nango.h"
#include "workers/nango/bond.sql.h"
#include "workers/notifications.h"

/* Nango's first sync may end, and its webhook be refused, before we know the connection's id. */
#define FIRST_SYNC_DELAY_US (60 * MICROSECONDS_PER_SECOND)

struct nango_bond nango_bond_read(struct db_transaction *transaction,
                                  const struct connection *connection)
{
    struct db_row row = db_row(
        db_query(transaction, sql_read_bond, DB_ARGUMENTS({"id", uuid_text(connection->id).text})),
        0);
    return (struct nango_bond){db_text(row, "nango_provider_key"), db_text(row, "nango_id"),
                               db_boolean(row, "webhook_enabled")};
}

bool nango_bond_has_link(const struct connection *connection)
{
    return json_object_get(connection->sealed, NANGO_LINK_SECRET) != NULL;
}

void nango_notify(struct db_transaction *transaction, const struct connection *connection,
                  const char *topic, const char *news)
{
    struct notification notification = {.tenant_id = connection->tenant_id,
                                        .subject_id = connection->id,
                                        .topic = topic,
                                        .message =
                                            arena_format(transaction->arena, "The %s connection %s",
                                                         connection->integration, news)};
    notifications_raise(transaction, &notification, 1);
}

/* Takes over the job's args. */
static struct uuid order(struct db_transaction *transaction, const struct connection *connection,
                         struct job job)
{
    json_keep(transaction->arena, job.args);
    job.tenant = connection->tenant;
    struct job_order order = {.job = job, .queue = QUEUE_SYNC};
    jobs_create(transaction, &order, 1);
    return order.job.id;
}

struct uuid nango_order_sync(struct db_transaction *transaction,
                             const struct connection *connection, const char *model, int64_t due_us)
{
    struct uuid_text id = uuid_text(connection->id);
    struct job job = {.type = "nango.sync",
                      .args = json_pack("{ss ss*}", "connectionId", id.text, "model", model),
                      .due_us = due_us};
    if (!due_us) {
        job.lane = arena_format(transaction->arena, "connection:%s", id.text);
        job.ordered = true;
    }
    return order(transaction, connection, job);
}

static void order_revocation(struct db_transaction *transaction,
                             const struct connection *connection, const char *provider_key,
                             const char *nango_id)
{
    json_t *args = json_pack("{ss ss}", "nangoConnectionId", nango_id, "providerKey", provider_key);
    order(transaction, connection, (struct job){.type = "nango.revoke", .args = args});
}

bool nango_bond_tie(struct db_transaction *transaction, struct connection *connection,
                    const char *nango_id)
{
    struct nango_bond bond = nango_bond_read(transaction, connection);
    enum connection_state state = connection->state;
    bool is_new = !text_equal(bond.nango_id, nango_id);
    bool is_waiting = state == CONNECTION_PENDING_AUTHORIZATION ||
                      state == CONNECTION_AUTHORIZING || state == CONNECTION_ERROR;
    bool is_wanted = !bond.nango_id || is_waiting || nango_bond_has_link(connection);
    if (!bond.provider_key)
        return false;
    if (state == CONNECTION_DISCONNECTING || state == CONNECTION_DISCONNECTED ||
        (is_new && !is_wanted)) {
        order_revocation(transaction, connection, bond.provider_key, nango_id);
        return false;
    }
    const struct db_result *tied =
        db_query(transaction, sql_tie_bond,
                 DB_ARGUMENTS({"id", uuid_text(connection->id).text}, {"nango_id", nango_id}));
    if (tied->row_count == 0)
        return false;

    if (is_new && bond.nango_id)
        order_revocation(transaction, connection, bond.provider_key, bond.nango_id);
    if (is_new && bond.webhook_enabled &&
        json_object_size(json_object_get(connection->config, "models")) > 0)
        nango_order_sync(transaction, connection, NULL, clock_now_us() + FIRST_SYNC_DELAY_US);
    if (is_waiting) {
        connection_move(transaction, connection, CONNECTION_CONNECTED, NULL);
        nango_notify(transaction, connection, "connection.authorized", "is authorized");
    }
    return true;
}

void nango_bond_end(struct db_transaction *transaction, struct connection *connection,
                    const char *reason)
{
    if (connection_move(transaction, connection, CONNECTION_DISCONNECTED, reason))
        nango_notify(transaction, connection, "connection.ended",
                     arena_format(transaction->arena, "is disconnected: %s", reason));
}
