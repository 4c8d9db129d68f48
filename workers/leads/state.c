#include "workers/leads/state.h"

#include <stdlib.h>

/* Adds a zeroed item. The list has room for a power of two. */
static void *add_item(struct arena *arena, struct lead_list *list, size_t size)
{
    if ((list->count & (list->count - 1)) == 0) {
        void **items = ARENA_ARRAY(arena, void *, MAX(1, 2 * list->count));
        for (size_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    return list->items[list->count++] = arena_allocate(arena, size);
}

void lead_list_sort(struct lead_list list, int (*compare)(const void *, const void *))
{
    if (list.count > 1)
        qsort(list.items, list.count, sizeof(void *), compare);
}

struct lead_state *lead_state_new(struct arena *arena)
{
    struct lead_state *state = ARENA_NEW(arena, struct lead_state);
    *state = (struct lead_state){.arena = arena,
                                 .tenants_by_id = map_new(arena),
                                 .connections_by_id = map_new(arena),
                                 .accounts_by_id = map_new(arena)};
    return state;
}

static struct lead_tenant *find_tenant(struct lead_state *state, struct uuid id)
{
    struct lead_tenant *tenant = map_get(state->tenants_by_id, BYTES_IN(id));
    if (!tenant) {
        tenant = ARENA_NEW(state->arena, struct lead_tenant);
        *tenant = (struct lead_tenant){.id = id, .accounts_by_phone = map_new(state->arena)};
        map_put(state->tenants_by_id, BYTES_IN(id), tenant);
    }
    return tenant;
}

struct lead_connection *lead_state_connection(struct lead_state *state, struct uuid tenant_id,
                                              struct uuid id)
{
    struct uuid key[] = {tenant_id, id};
    struct lead_connection *connection = map_get(state->connections_by_id, BYTES_IN(key));
    if (!connection) {
        connection = add_item(state->arena, &state->connections, sizeof *connection);
        *connection = (struct lead_connection){.tenant = find_tenant(state, tenant_id),
                                               .id = id,
                                               .sources = map_new(state->arena),
                                               .records = map_new(state->arena)};
        map_put(state->connections_by_id, BYTES_IN(key), connection);
    }
    return connection;
}

struct lead_source *lead_state_source(struct lead_state *state, struct lead_connection *connection,
                                      const char *id)
{
    struct lead_source *source = map_get(connection->sources, bytes_of(id));
    if (!source) {
        source = add_item(state->arena, &state->sources, sizeof *source);
        *source = (struct lead_source){.connection = connection, .id = id, .is_active = true};
        map_put(connection->sources, bytes_of(id), source);
    }
    return source;
}

struct lead_record *lead_state_record(struct lead_state *state, struct lead_connection *connection,
                                      const char *id)
{
    struct lead_record *record = map_get(connection->records, bytes_of(id));
    if (!record) {
        record = add_item(state->arena, &state->records, sizeof *record);
        *record = (struct lead_record){.connection = connection, .id = id};
        map_put(connection->records, bytes_of(id), record);
    }
    return record;
}

struct lead_account *lead_state_account(struct lead_state *state, struct lead_tenant *tenant,
                                        struct uuid id)
{
    struct lead_account *account = map_get(state->accounts_by_id, BYTES_IN(id));
    if (!account) {
        account = add_item(state->arena, &state->accounts, sizeof *account);
        *account = (struct lead_account){.tenant = tenant, .id = id};
        map_put(state->accounts_by_id, BYTES_IN(id), account);
    }
    return account;
}

struct lead *lead_state_add_lead(struct lead_state *state, struct event *event, bool read_suspect)
{
    struct lead *lead = add_item(state->arena, &state->leads, sizeof *lead);
    lead->event = event;
    lead->connection = lead_state_connection(state, event->tenant_id, event->connection_id);
    if (event->job->suspect && !read_suspect)
        return lead;

    struct lead_payload *payload = &lead->payload;
    struct error error;
    if (!lead_payload_parse(state->arena, event->job->body, payload, &error)) {
        event->status = EVENT_PARSE_ERROR;
        event->error = arena_text(state->arena, error.message);
    } else if (payload->is_ignored) {
        event->status = EVENT_IGNORED;
    } else {
        lead->record = lead_state_record(state, lead->connection, payload->record_id);
    }
    for (size_t i = 0; i < payload->sources.count; i++)
        lead_state_source(state, lead->connection, payload->sources.items[i]);

    event->record_id = payload->record_id;
    event->source_id = payload->sources.count ? payload->sources.items[0] : NULL;
    event->modified_us = payload->modified_us;
    event->is_test = payload->is_test;
    return lead;
}

struct lead_ticket *lead_state_add_ticket(struct lead_state *state, const struct lead *lead)
{
    struct lead_ticket *ticket = add_item(state->arena, &state->tickets, sizeof *ticket);
    ticket->lead = lead;
    return ticket;
}

void lead_account_set_phone(struct lead_account *account, const char *phone)
{
    if (account->phone)
        map_put(account->tenant->accounts_by_phone, bytes_of(account->phone), NULL);
    if (phone)
        map_put(account->tenant->accounts_by_phone, bytes_of(phone), account);
    account->phone = phone;
}
