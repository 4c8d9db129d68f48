/* What only a chosen batch can show: redeliveries, deaths, replays and phones that change hands. */
#include "common/base/clock.h"
#include "common/db/schema.h"
#include "common/settings.h"
#include "tests/support/test.h"
#include "workers/leads/leads.h"

#define RUN(handler, ...)                                                                          \
    run(handler, (struct job *[]){__VA_ARGS__}, COUNT_OF(((struct job *[]){__VA_ARGS__})))

static struct db_pool *pool;
static struct uuid_text tenant_id, connection_id;
static struct error error;

/* The `value` of the first row. The statement may use :tenant and :connection. */
static const char *query(const char *sql)
{
    struct db_transaction *transaction = db_begin(pool, test_arena);
    const struct db_result *result =
        db_send(transaction, sql,
                DB_ARGUMENTS({"tenant", tenant_id.text}, {"connection", connection_id.text}));
    CHECK_TEXT(db_commit(transaction, &error) ? NULL : error.message, NULL);
    return db_text(db_row(result, 0), "value");
}

/* `expression` for each of the tenant's rows, in order. */
static const char *list(const char *expression, const char *table)
{
    return query(arena_format(test_arena,
                              "SELECT string_agg(%s, ' ' ORDER BY id) AS value FROM hookfleet.%s "
                              "WHERE tenant_id = :tenant",
                              expression, table));
}

static void free_pool(void *unused)
{
    (void)unused;
    db_pool_free(pool);
}

static void add_tenant(void)
{
    tenant_id = uuid_text(uuid_new());
    connection_id = uuid_text(uuid_new());
    query("INSERT INTO hookfleet.tenants (id, slug, name, time_zone, phone_region) "
          "VALUES (:tenant::uuid, :tenant::uuid, 'Sample', 'UTC', 'VN')");
    query("INSERT INTO hookfleet.connections (id, tenant_id, integration, site, status, config, "
          "secrets, webhook_enabled, polling_enabled) "
          "VALUES (:connection, :tenant, 'pancake', '1', 'CONNECTED', '{}', '{}', true, false)");
}

static void begin(void)
{
    int from, to;
    REQUIRE(settings_load(NEEDS_POSTGRES, &error));
    pool = db_pool_new(settings.database_url, 1);
    arena_defer(test_arena, free_pool, NULL);
    REQUIRE(schema_migrate(pool, SCHEMA_UP, &from, &to, &error));
    add_tenant();
}

static struct job *lead(int record, int phone)
{
    struct job *job = ARENA_NEW(test_arena, struct job);
    *job = (struct job){
        .id = uuid_new(),
        .type = "pancake.lead",
        .created_us = clock_now_us(),
        .args = json_keep(test_arena, json_pack("{ssss}", "tenantId", tenant_id.text,
                                                "connectionId", connection_id.text)),
        .body = bytes_of(arena_format(test_arena,
                                      "{\"id\":%d,\"phone_number\":\"090%07d\",\"source\":\"a\"}",
                                      record, phone)),
    };
    return job;
}

static struct job *again(const struct job *job, int replay)
{
    struct job *copy = ARENA_NEW(test_arena, struct job);
    *copy = (struct job){.id = job->id,
                         .type = job->type,
                         .replay = replay,
                         .created_us = job->created_us,
                         .args = job->args,
                         .body = job->body};
    return copy;
}

static struct job *dying(struct job *job)
{
    job->verdict = JOB_DEAD;
    job->error = "broken";
    job->failures = 4;
    return job;
}

static void run(void (*handler)(struct batch *), struct job **jobs, size_t count)
{
    struct batch batch = {db_begin(pool, test_arena), test_arena, jobs, count};
    handler(&batch);
    CHECK_TEXT(db_commit(batch.transaction, &error) ? NULL : error.message, NULL);
}

static void ask_for_replay(void)
{
    query("UPDATE hookfleet.events SET status = 'received', replay = replay + 1 "
          "WHERE tenant_id = :tenant AND status = 'dead_letter'");
}

TEST(a_job_has_its_effects_once_however_often_it_comes)
{
    begin();
    struct job *job = lead(1, 1), *late = dying(again(job, 0));
    RUN(leads_run, job, again(job, 0), lead(1, 1));
    RUN(leads_run, again(job, 0), again(job, 1), lead(1, 1));
    RUN(leads_record_death, late);
    CHECK_INTEGER(late->verdict, JOB_SUCCEEDED);
    CHECK_TEXT(list("status", "events"), "processed skipped_duplicate skipped_duplicate");
    CHECK_TEXT(list("reason", "tickets"), "new_account");
    CHECK_TEXT(list("action", "ticket_log"), "created");
    CHECK_TEXT(list("topic", "notifications"), "ticket.unmapped_branch");
}

TEST(a_dead_event_stays_dead_until_the_replay_that_its_row_awaits)
{
    begin();
    struct job *job = dying(lead(1, 1)), *copy = dying(lead(1, 1)), *redelivered = again(job, 0);
    RUN(leads_record_death, job, copy);
    RUN(leads_run, redelivered);
    CHECK(job->verdict == JOB_DEAD && copy->verdict == JOB_SUCCEEDED);
    CHECK(redelivered->verdict == JOB_DEAD && text_equal(redelivered->error, "broken"));
    CHECK_TEXT(list("status || '/' || record_id || '/' || attempts", "events"),
               "dead_letter/1/4 skipped_duplicate/1/4");

    ask_for_replay();
    struct job *suspect = dying(again(job, 1));
    suspect->suspect = true;
    RUN(leads_record_death, suspect);
    ask_for_replay();
    RUN(leads_run, again(job, 0), again(job, 1), lead(1, 1));
    CHECK_TEXT(list("status", "events"), "received skipped_duplicate skipped_duplicate");

    RUN(leads_run, again(job, 2), again(job, 2));
    CHECK_TEXT(list("status || coalesce(error_message, '')", "events"),
               "processed skipped_duplicate skipped_duplicate");
    CHECK_TEXT(list("reason", "tickets"), "new_account");
}

TEST(a_lead_whose_connection_is_gone_is_kept_as_dead)
{
    begin();
    connection_id = uuid_text(uuid_new());
    struct job *job = lead(1, 1);
    RUN(leads_run, job);
    CHECK_INTEGER(job->verdict, JOB_DEAD);
    CHECK_TEXT(list("status || ': ' || error_message", "events"),
               "dead_letter: the connection no longer exists");
}

TEST(phones_change_hands_within_a_batch)
{
    begin();
    RUN(leads_run, lead(1, 1), lead(2, 2), lead(3, 3));
    RUN(leads_run, lead(1, 9), lead(2, 1), lead(1, 2), lead(3, 8));
    RUN(leads_run, lead(3, 7), lead(4, 8));
    CHECK_TEXT(list("right(normalized_phone, 1)", "accounts"), "2 1 7 8");
    CHECK_TEXT(
        list("(SELECT right(primary_phone, 1) FROM hookfleet.contacts WHERE account_id = id)",
             "accounts"),
        "2 1 7 8");
}

TEST(one_batch_keeps_its_tenants_apart)
{
    begin();
    struct job *other = lead(1, 1), *later = lead(2, 1);
    add_tenant();
    RUN(leads_run, other, lead(1, 1));
    RUN(leads_run, later, lead(2, 1));
    CHECK_TEXT(list("status", "events"), "processed processed");
    CHECK_TEXT(list("pancake ->> 'recordCount'", "accounts"), "2");
    CHECK_TEXT(list("reason", "tickets"), "new_account");
}

TEST(consent_opts_out_as_a_boolean_or_as_text)
{
    begin();
    query("INSERT INTO hookfleet.accounts (id, tenant_id, normalized_phone, consent) "
          "SELECT gen_random_uuid(), :tenant, '+8490000000' || n, jsonb_build_object('marketing', "
          "given) "
          "FROM jsonb_array_elements('[false, \"false\", true, null]') WITH ORDINALITY AS t "
          "(given, n)");
    RUN(leads_run, lead(1, 1), lead(2, 2));
    RUN(leads_run, lead(3, 3), lead(4, 4));
    CHECK_TEXT(list("status", "events"), "skipped_opt_out skipped_opt_out processed processed");
    CHECK_TEXT(query("SELECT count(*) AS value FROM hookfleet.contacts WHERE tenant_id = :tenant"),
               "4");
}
