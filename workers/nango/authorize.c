#include "workers/nango/authorize.h"

#include "common/base/clock.h"
#include "common/base/secret.h"
#include "common/rules/nango.h"
#include "common/settings.h"
#include "workers/connections/run.h"
#include "workers/loop/verdict.h"
#include "workers/nango/authorize.sql.h"
#include "workers/nango/bond.h"
#include "workers/nango/client.h"

/* The result holds the link sealed, for the call that waits: see ingress/api/await.h. */
static json_t *store_link(struct db_transaction *transaction, const struct connection *connection,
                          const struct nango_link *link)
{
    const char *sealed = secret_seal(transaction->arena, link->url);
    const struct db_result *stored =
        db_query(transaction, sql_store_link,
                 DB_ARGUMENTS({"id", uuid_text(connection->id).text}, {"sealed", sealed},
                              {"expires_at", clock_text(link->expires_us).text}));
    return json_pack("{s{ss} ss?}", "sealed", NANGO_LINK_SECRET, sealed, "connectLinkExpiresAt",
                     db_text(db_row(stored, 0), "expires_at"));
}

/* A connection that never had a link would only stand in the way of the next try. */
static json_t *refuse_link(struct db_transaction *transaction, struct connection *connection,
                           const struct job *job)
{
    if (json_is_true(json_object_get(job->args, "isFirst")) &&
        connection->state == CONNECTION_PENDING_AUTHORIZATION && !nango_bond_has_link(connection))
        connection_move(transaction, connection, CONNECTION_DISCONNECTED, job->error);
    bool has_key = settings.nango_secret_key != NULL;
    return json_pack("{s{si ss ss}}", "refusal", "status", has_key ? 502 : 503, "code",
                     has_key ? "NANGO_FAILED" : "NANGO_NOT_CONFIGURED", "message", job->error);
}

void nango_authorize_perform(struct errand *errand)
{
    struct job *job = errand->job;
    struct connection connection;
    struct db_transaction *transaction = connection_begin(errand, &connection);
    if (!transaction)
        return;
    struct nango_bond bond = nango_bond_read(transaction, &connection);
    if (!errand_commit(errand, transaction) || !bond.provider_key ||
        connection.state == CONNECTION_DISCONNECTED)
        return;

    struct nango nango = {errand, errand->arena, bond.provider_key, .is_awaited = true};
    struct nango_link link;
    bool has_link = nango_make_link(&nango, connection.id, bond.nango_id, &link);
    if ((!has_link && job->verdict != JOB_DEAD) ||
        !(transaction = connection_begin(errand, &connection)))
        return;
    json_t *result =
        json_keep(errand->arena, has_link ? store_link(transaction, &connection, &link)
                                          : refuse_link(transaction, &connection, job));
    if (!errand_commit(errand, transaction))
        return;
    job->verdict = JOB_SUCCEEDED;
    job->result = json_text(errand->arena, result);
}

/* Sets `nango_id` to that of a link which the user has completed, although no webhook said so. */
static bool find_tagged(struct connection_run *run, const struct nango *nango,
                        const char **nango_id)
{
    if (*nango_id && !nango_bond_has_link(&run->connection))
        return true;
    const json_t *tagged = nango_list_connections(nango);
    const char *found = json_get_text(tagged, uuid_text(run->connection.id).text);
    *nango_id = found ? found : *nango_id;
    if (tagged && !*nango_id)
        verdict_give_up(run->errand->job, "nobody has completed the connection's authorization");
    return tagged && *nango_id;
}

static void test(struct connection_run *run)
{
    struct errand *errand = run->errand;
    struct db_transaction *transaction = connection_run_begin(run, errand->arena);
    if (!transaction)
        return;
    struct nango_bond bond = nango_bond_read(transaction, &run->connection);
    struct nango nango = {errand, errand->arena, bond.provider_key, .is_awaited = true};
    const char *nango_id = bond.nango_id, *problem;
    struct connection now;
    if (!errand_commit(run->errand, transaction) || !bond.provider_key ||
        !find_tagged(run, &nango, &nango_id) || !nango_get_connection(&nango, nango_id, &problem) ||
        !(transaction = connection_begin(errand, &now)))
        return;

    if (!text_equal(bond.nango_id, nango_id))
        nango_bond_tie(transaction, &now, nango_id);
    if (problem)
        connection_raise_error(transaction, &now, NANGO_AUTHORIZATION_LOST, problem);
    else
        connection_clear_error(transaction, &now, NANGO_AUTHORIZATION_LOST);
    if (errand_commit(errand, transaction) && problem)
        verdict_give_up(errand->job, problem);
}

void nango_test_perform(struct errand *errand)
{
    static const struct connection_task task = {CONNECTION_TASK_TEST, .work = test};
    connection_run(errand, &task);
}

void nango_revoke_perform(struct errand *errand)
{
    const char *nango_id = json_get_text(errand->job->args, "nangoConnectionId");
    const char *tag = json_get_text(errand->job->args, "tag");
    struct nango nango = {errand, errand->arena, json_get_text(errand->job->args, "providerKey")};
    /* Nango is every tenant's, so only a job that we made may name what to delete. */
    if (!errand->job->has_row || (!nango_id && !tag) || !nango.provider_key) {
        verdict_give_up(errand->job, "only a disconnection may order this job");
        return;
    }
    if (!nango_id && !(nango_id = json_get_text(nango_list_connections(&nango), tag)))
        return;
    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    const struct db_result *holder =
        db_send(transaction, sql_find_holder,
                DB_ARGUMENTS({"nango_id", nango_id}, {"provider_key", nango.provider_key}));
    if (errand_commit(errand, transaction) && holder->row_count == 0)
        nango_delete_connection(&nango, nango_id);
}

/* What the cron did with one pending connection, or NULL for nothing. */
static const char *settle(struct db_transaction *transaction, struct db_row row,
                          const json_t *tagged)
{
    struct connection connection;
    if (!connection_lock(transaction, db_text(row, "slug"), db_uuid(row, "id"), &connection) ||
        connection.state == CONNECTION_DISCONNECTED)
        return NULL;
    const char *held = nango_bond_read(transaction, &connection).nango_id;
    const char *found = json_get_text(tagged, db_text(row, "id"));
    bool is_news = !held || (nango_bond_has_link(&connection) && !text_equal(held, found));
    if (found && is_news && nango_bond_tie(transaction, &connection, found))
        return "authorized";
    if (held)
        return NULL;
    if (db_boolean(row, "is_abandoned")) {
        nango_bond_end(transaction, &connection, "nobody authorized it within a day");
        return "disconnected";
    }
    if (!db_boolean(row, "needs_reminder"))
        return NULL;
    db_send(transaction, sql_note_reminder, DB_ARGUMENTS({"id", db_text(row, "id")}));
    nango_notify(transaction, &connection, "connection.unauthorized",
                 "is still not authorized, and will be disconnected once it is a day old");
    return "reminded";
}

/* A failure to list is the job's, but must not keep abandoned connections for ever. */
static const json_t *list_if_possible(struct errand *errand, const char *provider_key)
{
    if (!settings.nango_secret_key || errand->job->verdict != JOB_SUCCEEDED)
        return NULL;
    return nango_list_connections(&(struct nango){errand, errand->arena, provider_key});
}

void nango_authorizations_perform(struct errand *errand)
{
    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    const struct db_result *pending = db_send(transaction, sql_find_pending_connections, NULL);
    if (!errand_commit(errand, transaction))
        return;

    json_t *counts = json_keep(
        errand->arena, json_pack("{si si si}", "authorized", 0, "reminded", 0, "disconnected", 0));
    const char *provider_key = NULL;
    const json_t *tagged = NULL;
    for (size_t i = 0; i < pending->row_count && !errand->abandoned; i++) {
        struct db_row row = db_row(pending, i);
        if (!text_equal(provider_key, db_text(row, "nango_provider_key"))) {
            provider_key = db_text(row, "nango_provider_key");
            tagged = list_if_possible(errand, provider_key);
        }
        transaction = db_begin(errand->pool, errand->arena);
        const char *done = settle(transaction, row, tagged);
        if (!errand_commit(errand, transaction))
            return;
        if (done)
            json_object_set_new(counts, done, json_integer(json_get_integer(counts, done) + 1));
    }
    errand->job->result = json_text(errand->arena, counts);
}
