#include "common/db/rows.h"
#include "workers/leads/decide.h"
#include "workers/leads/persist.h"
#include "workers/leads/persist_tickets.sql.h"
#include "workers/notifications.h"

struct branch {
    struct uuid id;
    struct rotation rotation;
};

struct branches {
    struct branch *items;
    size_t count;
    struct map *by_id;
};

static struct bytes key_of(const struct uuid *id)
{
    return (struct bytes){(const char *)id, sizeof *id};
}

/* Each branch's rows come together, in the order of its rotation. */
static void read_telesales(struct arena *arena, struct branches *branches,
                           const struct db_result *result)
{
    struct uuid *telesales = ARENA_ARRAY(arena, struct uuid, result->row_count);
    for (size_t i = 0; i < result->row_count; i++) {
        struct db_row row = db_row(result, i);
        struct rotation *rotation = &branches->items[db_integer(row, "index")].rotation;
        telesales[i] = db_uuid(row, "user_id");
        if (rotation->count++ == 0)
            rotation->telesales = &telesales[i];
    }
}

static struct branches lock_branches(struct lead_state *state, struct db_transaction *transaction)
{
    struct branches branches = {.items =
                                    ARENA_ARRAY(state->arena, struct branch, state->tickets.count),
                                .by_id = map_new(state->arena)};
    struct db_rows *rows = db_rows_new(state->arena);
    for (size_t i = 0; i < state->tickets.count; i++) {
        const struct lead_ticket *ticket = state->tickets.items[i];
        const struct event *event = ticket->lead->event;
        if (uuid_is_nil(event->branch_id) || map_get(branches.by_id, key_of(&event->branch_id)))
            continue;
        branches.items[branches.count].id = event->branch_id;
        map_put(branches.by_id, key_of(&event->branch_id), &branches.items[branches.count++]);
        db_put_uuid(rows, "tenant_id", event->tenant_id);
        db_put_uuid(rows, "id", event->branch_id);
    }

    const struct db_result *telesales = db_send_rows(transaction, sql_read_telesales, rows, NULL);
    const struct db_result *turns = db_send_rows(transaction, sql_lock_rotations, rows, NULL);
    db_wait(transaction);
    read_telesales(state->arena, &branches, telesales);
    for (size_t i = 0; i < turns->row_count; i++) {
        struct db_row row = db_row(turns, i);
        branches.items[db_integer(row, "index")].rotation.turn = db_integer(row, "turn");
    }
    return branches;
}

static void assign_tickets(struct lead_state *state, struct db_transaction *transaction)
{
    struct branches branches = lock_branches(state, transaction);
    for (size_t i = 0; i < state->tickets.count; i++) {
        struct lead_ticket *ticket = state->tickets.items[i];
        struct branch *branch = map_get(branches.by_id, key_of(&ticket->lead->event->branch_id));
        if (branch)
            ticket->assignee_id = rotation_take_turn(&branch->rotation);
    }

    struct db_rows *rows = db_rows_new(state->arena);
    for (size_t i = 0; i < branches.count; i++) {
        db_put_uuid(rows, "id", branches.items[i].id);
        db_put_integer(rows, "turn", branches.items[i].rotation.turn);
    }
    db_send_rows(transaction, sql_advance_rotations, rows, NULL);
}

static void put_ticket(struct db_rows *rows, const struct lead_ticket *ticket)
{
    const struct event *event = ticket->lead->event;
    db_put_uuid(rows, "id", event->ticket_id);
    db_put_uuid(rows, "tenant_id", event->tenant_id);
    db_put_uuid(rows, "account_id", event->account_id);
    db_put_uuid(rows, "event_id", event->job->id);
    db_put_uuid(rows, "branch_id", event->branch_id);
    db_put_uuid(rows, "assignee_id", ticket->assignee_id);
    db_put_boolean(rows, "auto_assigned", !uuid_is_nil(ticket->assignee_id));
    db_put_time(rows, "due_at", ticket->lead->connection->tenant->end_of_day_us);
    db_put_boolean(rows, "is_test", event->is_test);
    db_put_text(rows, "reason", ticket->reason);
    db_put_text(rows, "note", ticket->note);
}

/* A log begins with its ticket's id, which is older than that of any later entry. */
static void put_first_log_entry(struct db_rows *rows, const struct lead_ticket *ticket)
{
    const struct event *event = ticket->lead->event;
    db_put_uuid(rows, "ticket_id", event->ticket_id);
    db_put_uuid(rows, "id", event->ticket_id);
    db_put_uuid(rows, "tenant_id", event->tenant_id);
    db_put_uuid(rows, "assignee_id", ticket->assignee_id);
    db_put_text(rows, "status", "new");
    db_put_text(rows, "action", "created");
}

static struct notification announce(struct arena *arena, const struct lead_ticket *ticket)
{
    const struct event *event = ticket->lead->event;
    const char *topic = "ticket.assigned", *news = "A lead is assigned to you";
    if (uuid_is_nil(event->branch_id)) {
        topic = "ticket.unmapped_branch";
        news = "A lead is unassigned, as no source maps it to a branch";
    } else if (uuid_is_nil(ticket->assignee_id)) {
        topic = "ticket.no_telesales";
        news = "A lead is unassigned, as its branch has no active telesales";
    }
    return (struct notification){.tenant_id = event->tenant_id,
                                 .recipient_id = ticket->assignee_id,
                                 .subject_id = event->ticket_id,
                                 .topic = topic,
                                 .message = arena_format(arena, "%s: %s", news, ticket->customer)};
}

void leads_persist_tickets(struct lead_state *state, struct db_transaction *transaction)
{
    if (state->tickets.count == 0)
        return;
    assign_tickets(state, transaction);

    struct db_rows *tickets = db_rows_new(state->arena), *log = db_rows_new(state->arena);
    struct notification *notifications =
        ARENA_ARRAY(state->arena, struct notification, state->tickets.count);
    for (size_t i = 0; i < state->tickets.count; i++) {
        put_ticket(tickets, state->tickets.items[i]);
        put_first_log_entry(log, state->tickets.items[i]);
        notifications[i] = announce(state->arena, state->tickets.items[i]);
    }
    db_insert_rows(transaction, "hookfleet.tickets", tickets);
    db_insert_rows(transaction, "hookfleet.ticket_log", log);
    notifications_raise(transaction, notifications, state->tickets.count);
}
