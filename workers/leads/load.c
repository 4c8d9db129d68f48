#include "workers/leads/load.h"

#include "common/base/clock.h"
#include "common/db/rows.h"
#include "common/rules/fold.h"
#include "common/rules/zone.h"
#include "workers/leads/decide.h"
#include "workers/leads/history.h"
#include "workers/leads/load.sql.h"

/* The item of `list` that a row answers for. */
static void *item_of(struct lead_list list, struct db_row row)
{
    return list.items[db_integer(row, "index")];
}

static int compare_keys(const struct lead_connection *a, const char *a_id,
                        const struct lead_connection *b, const char *b_id)
{
    int order = memcmp(&a->id, &b->id, sizeof a->id);
    return order ? order : strcmp(a_id, b_id);
}

static int compare_records(const void *left, const void *right)
{
    const struct lead_record *a = *(void *const *)left, *b = *(void *const *)right;
    return compare_keys(a->connection, a->id, b->connection, b->id);
}

static int compare_sources(const void *left, const void *right)
{
    const struct lead_source *a = *(void *const *)left, *b = *(void *const *)right;
    return compare_keys(a->connection, a->id, b->connection, b->id);
}

static void put_connection(struct db_rows *rows, const struct lead_connection *connection)
{
    db_put_uuid(rows, "tenant_id", connection->tenant->id);
    db_put_uuid(rows, "connection_id", connection->id);
}

static struct db_result *ask_for_connections(struct lead_state *state,
                                             struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena);
    for (size_t i = 0; i < state->connections.count; i++)
        put_connection(rows, state->connections.items[i]);
    return db_send_rows(transaction, sql_read_connections, rows, NULL);
}

static struct text_list fold_tags(struct arena *arena, const json_t *names)
{
    struct text_list tags = {ARENA_ARRAY(arena, const char *, json_array_size(names))};
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        const char *folded = name ? fold_text(arena, name) : "";
        if (*folded && !text_list_has(tags, folded))
            tags.items[tags.count++] = folded;
    }
    return tags;
}

static void read_connections(struct lead_state *state, const struct db_result *result)
{
    for (size_t i = 0; i < result->row_count; i++) {
        struct db_row row = db_row(result, i);
        struct lead_connection *connection = item_of(state->connections, row);
        const json_t *config =
            json_parse(state->arena, bytes_of(db_text(row, "config")), &(struct error){0});
        connection->exists = true;
        connection->is_switched_on = db_boolean(row, "is_switched_on");
        connection->time_zone = json_get_text(config, "timeZone");
        connection->vip_tags = fold_tags(state->arena, json_object_get(config, "vipTagNames"));
        connection->tenant->phone_region = db_text(row, "phone_region");
        connection->tenant->end_of_day_us =
            zone_end_of_day(db_text(row, "time_zone"), clock_now_us());
    }
    for (size_t i = 0; i < state->leads.count; i++)
        lead_localize(state->arena, state->leads.items[i]);
}

static struct db_result *ask_for_sources(struct lead_state *state,
                                         struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena);
    lead_list_sort(state->sources, compare_sources);
    for (size_t i = 0; i < state->sources.count; i++) {
        const struct lead_source *source = state->sources.items[i];
        put_connection(rows, source->connection);
        db_put_text(rows, "source_id", source->id);
    }
    return db_send_rows(transaction, sql_read_sources, rows, NULL);
}

static void read_sources(struct lead_state *state, const struct db_result *result)
{
    for (size_t i = 0; i < result->row_count; i++) {
        struct db_row row = db_row(result, i);
        struct lead_source *source = item_of(state->sources, row);
        source->is_stored = true;
        source->is_active = db_boolean(row, "is_active");
        source->branch_id = db_uuid(row, "branch_id");
    }
}

static struct db_result *ask_for_records(struct lead_state *state,
                                         struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena);
    lead_list_sort(state->records, compare_records);
    for (size_t i = 0; i < state->records.count; i++) {
        const struct lead_record *record = state->records.items[i];
        put_connection(rows, record->connection);
        db_put_text(rows, "record_id", record->id);
    }
    return db_send_rows(transaction, sql_lock_records, rows, NULL);
}

static void read_records(struct lead_state *state, const struct db_result *result)
{
    for (size_t i = 0; i < result->row_count; i++) {
        struct db_row row = db_row(result, i);
        struct lead_record *record = item_of(state->records, row);
        record->is_stored = true;
        record->modified_us = db_integer(row, "modified_us");
        record->account =
            lead_state_account(state, record->connection->tenant, db_uuid(row, "account_id"));
    }
}

static void read_account(struct lead_state *state, struct db_row row)
{
    const struct lead *lead = item_of(state->leads, row);
    struct lead_account *account =
        lead_state_account(state, lead->connection->tenant, db_uuid(row, "id"));
    account->is_stored = true;
    account->branch_id = db_uuid(row, "branch_id");
    account->name = db_text(row, "display_name");
    account->stored_phone = db_text(row, "normalized_phone");
    account->raw_phone = db_text(row, "raw_phone");
    account->email = db_text(row, "email");
    account->address = db_text(row, "address");
    account->has_opted_out = db_boolean(row, "has_opted_out");
    account->history = account_history_read(state->arena, db_text(row, "pancake"));
    lead_account_set_phone(account, account->stored_phone);
}

static void load_accounts(struct lead_state *state, struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena);
    for (size_t i = 0; i < state->leads.count; i++) {
        const struct lead *lead = state->leads.items[i];
        bool is_linked = lead->record && lead->record->account;
        db_put_uuid(rows, "tenant_id", lead->connection->tenant->id);
        db_put_text(rows, "phone", lead->phone);
        db_put_uuid(rows, "linked_id", is_linked ? lead->record->account->id : (struct uuid){0});
    }
    const struct db_result *result = db_send_rows(transaction, sql_lock_accounts, rows, NULL);
    db_wait(transaction);
    for (size_t i = 0; i < result->row_count; i++)
        read_account(state, db_row(result, i));

    /* An account that was erased by hand leaves its records free to start again. */
    for (size_t i = 0; i < state->records.count; i++) {
        struct lead_record *record = state->records.items[i];
        if (record->account && !record->account->is_stored)
            record->account = NULL;
    }
}

void leads_load_events(struct lead_state *state, struct event_log *log)
{
    const struct db_result *connections = ask_for_connections(state, log->batch->transaction);
    event_log_ask(log);
    db_wait(log->batch->transaction);
    event_log_read_answers(log);
    read_connections(state, connections);
}

void leads_load(struct lead_state *state, struct event_log *log)
{
    struct db_transaction *transaction = log->batch->transaction;
    db_send(transaction, sql_prefer_index_probes, NULL);
    const struct db_result *records = ask_for_records(state, transaction);
    const struct db_result *sources = ask_for_sources(state, transaction);
    leads_load_events(state, log);
    read_records(state, records);
    read_sources(state, sources);
    load_accounts(state, transaction);
}
