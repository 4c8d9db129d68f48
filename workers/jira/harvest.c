#include "workers/jira/harvest.h"

#include "common/queue/outbox.h"
#include "workers/jira/events.h"
#include "workers/jira/harvest.sql.h"
#include "workers/jira/store.h"
#include "workers/loop/verdict.h"

enum {
    FULL_COUNT = 1000,
    MOST_RACES = 5, /* with webhooks for the same issues */
};

static size_t count_in(const struct buffer *pointers)
{
    return pointers ? pointers->size / sizeof(void *) : 0;
}

static void append(struct jira_harvest *harvest, struct buffer **pointers, void *item)
{
    if (!*pointers)
        *pointers = buffer_new(&harvest->arena);
    buffer_add(*pointers, (const void *)&item, sizeof item);
}

bool jira_harvest_read(struct jira_harvest *harvest, const json_t *json, struct jira_issue *issue)
{
    return jira_read_fetched(&harvest->arena, json, harvest->client->start_field, clock_now_us(),
                             issue, &(struct error){0});
}

void jira_harvest_add(struct jira_harvest *harvest, const struct jira_issue *issue)
{
    const struct connection *connection = &harvest->client->run->connection;
    struct jira_report *report = ARENA_NEW(&harvest->arena, struct jira_report);
    *report = (struct jira_report){connection->tenant_id, connection->id, *issue};
    append(harvest, &harvest->reports, report);
}

void jira_harvest_reject(struct jira_harvest *harvest, const json_t *json)
{
    const struct connection *connection = &harvest->client->run->connection;
    struct arena *arena = &harvest->arena;
    struct job *job = ARENA_NEW(arena, struct job);
    *job = (struct job){
        .id = uuid_new(),
        .type = JIRA_POLLED_JOB,
        .tenant = connection->tenant,
        .created_us = clock_now_us(),
        .args =
            json_keep(arena, json_pack("{ss ss}", "tenantId", uuid_text(connection->tenant_id).text,
                                       "connectionId", uuid_text(connection->id).text)),
        .body = bytes_of(json_text(arena, json)),
    };
    append(harvest, &harvest->rejects, job);
}

bool jira_harvest_is_full(const struct jira_harvest *harvest)
{
    return count_in(harvest->reports) + count_in(harvest->rejects) >= FULL_COUNT;
}

static void send_all(const struct jira_harvest *harvest, struct db_transaction *transaction)
{
    if (harvest->reports) {
        struct jira_report **reports = (struct jira_report **)harvest->reports->data;
        size_t count = count_in(harvest->reports);
        db_send(transaction, sql_let_load_wait, NULL);
        jira_store_share_rosters(transaction, &harvest->client->run->connection.tenant_id, 1);
        struct jira_store *store = jira_store_lock(transaction, reports, count);
        for (size_t i = 0; i < count; i++)
            jira_store_apply(reports[i]);
        jira_store_write(store);
    }
    if (harvest->rejects)
        outbox_add(transaction, QUEUE_EVENTS, (struct job **)harvest->rejects->data,
                   count_in(harvest->rejects));
}

bool jira_harvest_store(struct jira_harvest *harvest,
                        void (*also)(struct db_transaction *transaction, void *context),
                        void *context)
{
    struct connection_run *run = harvest->client->run;
    bool is_stored = false;
    for (int races = 0; races <= MOST_RACES; races++) {
        struct arena arena = {0};
        struct db_transaction *transaction = connection_run_begin(run, &arena);
        bool lost_race = false;
        if (transaction) {
            send_all(harvest, transaction);
            also(transaction, context);
            lost_race = !db_wait(transaction) && transaction->error.kind == ERROR_CONFLICT &&
                        races < MOST_RACES;
            is_stored = !lost_race && errand_commit(run->errand, transaction);
        }
        arena_release(&arena);
        if (!lost_race)
            break;
    }
    arena_release(&harvest->arena);
    harvest->reports = harvest->rejects = NULL;
    return is_stored;
}

const char *jira_excuse(struct connection_run *run, struct db_transaction *transaction)
{
    const struct db_result *module =
        db_query(transaction, sql_read_load_switch,
                 DB_ARGUMENTS({"tenant_id", uuid_text(run->connection.tenant_id).text}));
    return db_boolean(db_row(module, 0), "enabled")
               ? NULL
               : "the module resource_intelligence is not enabled";
}
