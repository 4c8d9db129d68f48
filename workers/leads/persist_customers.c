#include "common/db/rows.h"
#include "workers/leads/history.h"
#include "workers/leads/persist.h"
#include "workers/leads/persist_customers.sql.h"

/* Loading has sorted the sources and the records. */

static void persist_sources(struct lead_state *state, struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena);
    for (size_t i = 0; i < state->sources.count; i++) {
        const struct lead_source *source = state->sources.items[i];
        if (source->is_stored || !source->is_used)
            continue;
        db_put_uuid(rows, "tenant_id", source->connection->tenant->id);
        db_put_uuid(rows, "connection_id", source->connection->id);
        db_put_text(rows, "source_id", source->id);
    }
    db_send_rows(transaction, sql_insert_sources, rows, NULL);
}

static void persist_records(struct lead_state *state, struct db_transaction *transaction)
{
    struct db_rows *added = db_rows_new(state->arena), *changed = db_rows_new(state->arena);
    for (size_t i = 0; i < state->records.count; i++) {
        const struct lead_record *record = state->records.items[i];
        if (!record->is_changed)
            continue;
        struct db_rows *rows = record->is_stored ? changed : added;
        db_put_uuid(rows, "tenant_id", record->connection->tenant->id);
        db_put_uuid(rows, "connection_id", record->connection->id);
        db_put_text(rows, "record_id", record->id);
        db_put_uuid(rows, "account_id", record->account->id);
        db_put_time(rows, "modified_on", record->modified_us);
    }
    /* A conflict must fail: another worker got there first, so we decided on old news. */
    db_insert_rows(transaction, "hookfleet.lead_records", added);
    db_send_rows(transaction, sql_update_records, changed, NULL);
}

static int compare_phones(const void *left, const void *right)
{
    const struct lead_account *a = *(void *const *)left, *b = *(void *const *)right;
    int order = strcmp(a->phone ? a->phone : "", b->phone ? b->phone : "");
    return order ? order : memcmp(&a->tenant->id, &b->tenant->id, sizeof a->tenant->id);
}

static void put_account(struct db_rows *rows, struct buffer *scratch,
                        const struct lead_account *account)
{
    scratch->size = 0;
    account_history_write(scratch, &account->history);
    db_put_uuid(rows, "id", account->id);
    db_put_uuid(rows, "tenant_id", account->tenant->id);
    db_put_uuid(rows, "branch_id", account->branch_id);
    db_put_text(rows, "display_name", account->name);
    db_put_text(rows, "normalized_phone", account->phone);
    db_put_text(rows, "raw_phone", account->raw_phone);
    db_put_text(rows, "email", account->email);
    db_put_text(rows, "address", account->address);
    db_put_json(rows, "pancake", buffer_text(scratch));
}

static void put_contact(struct db_rows *rows, const struct lead_account *account)
{
    db_put_uuid(rows, "account_id", account->id);
    db_put_uuid(rows, "tenant_id", account->tenant->id);
    db_put_text(rows, "primary_phone", account->phone);
}

static void persist_accounts(struct lead_state *state, struct db_transaction *transaction)
{
    struct db_rows *rows = db_rows_new(state->arena), *moved = db_rows_new(state->arena);
    struct db_rows *contacts = db_rows_new(state->arena);
    struct buffer *scratch = buffer_new(state->arena);
    bool all_are_new = true;
    lead_list_sort(state->accounts, compare_phones);
    for (size_t i = 0; i < state->accounts.count; i++) {
        const struct lead_account *account = state->accounts.items[i];
        if (!account->is_changed)
            continue;
        put_account(rows, scratch, account);
        put_contact(contacts, account);
        all_are_new &= !account->is_stored;
        if (account->stored_phone && !text_equal(account->stored_phone, account->phone))
            db_put_uuid(moved, "id", account->id);
    }
    if (all_are_new) {
        db_insert_rows(transaction, "hookfleet.accounts", rows);
        db_insert_rows(transaction, "hookfleet.contacts", contacts);
    } else {
        db_send_rows(transaction, sql_release_phones, moved, NULL);
        db_send_rows(transaction, sql_write_accounts, rows, NULL);
    }
}

void leads_persist_customers(struct lead_state *state, struct db_transaction *transaction)
{
    persist_sources(state, transaction);
    persist_records(state, transaction);
    persist_accounts(state, transaction);
}
