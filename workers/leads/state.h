/*
 * All that a batch of leads can see. Loading fills it from Postgres, deciding changes it one lead
 * after another, and persisting stores what has changed.
 */
#pragma once

#include "common/base/map.h"
#include "workers/events/event.h"
#include "workers/leads/payload.h"

struct lead_tenant {
    struct uuid id;
    const char *phone_region;
    int64_t end_of_day_us;
    struct map *accounts_by_phone;
};

struct lead_connection {
    struct lead_tenant *tenant;
    struct uuid id;
    bool exists;
    bool is_switched_on;       /* both it and its tenant's module */
    const char *time_zone;     /* of times that have no offset, or NULL for UTC */
    struct text_list vip_tags; /* folded */
    struct map *sources, *records;
};

struct lead_source {
    struct lead_connection *connection;
    const char *id;
    struct uuid branch_id;
    bool is_active;
    bool is_stored, is_used;
};

/* What Pancake has said of an account so far. It is kept in the column `pancake`. */
struct account_history {
    const char *last_phone;
    const char *name, *email; /* the last that it was allowed to write */
    struct text_list sources; /* all so far */
    struct text_list tags;    /* the latest */
    int64_t record_count;     /* of records that are linked to the account */
    /* The record that made the account. NULL if it came from elsewhere. */
    const char *creator_record_id;
    struct uuid creator_connection_id;
};

struct lead_account {
    struct lead_tenant *tenant;
    struct uuid id, branch_id;
    const char *name, *phone, *raw_phone, *email, *address;
    bool has_opted_out;
    struct account_history history;
    const char *stored_phone;
    bool is_stored, is_changed;
};

struct lead_record {
    struct lead_connection *connection;
    const char *id;
    struct lead_account *account; /* NULL until it is first applied */
    int64_t modified_us;          /* of the latest event applied, or 0 */
    bool is_stored, is_changed;
};

struct lead {
    struct event *event;
    struct lead_connection *connection;
    struct lead_payload payload;
    struct lead_record *record; /* NULL if the body is no lead */
    const char *phone;          /* E.164, or NULL if it has no usable one */
};

struct lead_ticket {
    const struct lead *lead; /* whose event has the ticket's id, account and branch */
    const char *reason, *note;
    const char *customer; /* what to call them in a notification */
    struct uuid assignee_id;
};

/* A list of pointers that grows in the arena. */
struct lead_list {
    void **items;
    size_t count;
};

struct lead_state {
    struct arena *arena;
    struct lead_list leads, connections, sources, records, accounts, tickets;
    struct map *tenants_by_id, *connections_by_id, *accounts_by_id;
};

struct lead_state *lead_state_new(struct arena *arena);

/* Each returns the one that the state has, or adds one that is not stored. */
struct lead_connection *lead_state_connection(struct lead_state *state, struct uuid tenant_id,
                                              struct uuid id);
struct lead_source *lead_state_source(struct lead_state *state, struct lead_connection *connection,
                                      const char *id);
struct lead_record *lead_state_record(struct lead_state *state, struct lead_connection *connection,
                                      const char *id);
struct lead_account *lead_state_account(struct lead_state *state, struct lead_tenant *tenant,
                                        struct uuid id);

/*
 * Adds the lead in `event`'s body, with its connection, sources and record. A body that is no lead
 * gives the event its outcome. That of a suspect job is read only if `read_suspect` says so.
 */
struct lead *lead_state_add_lead(struct lead_state *state, struct event *event, bool read_suspect);

struct lead_ticket *lead_state_add_ticket(struct lead_state *state, const struct lead *lead);

/* Gives `account` a phone, or none, and keeps its tenant's index true. */
void lead_account_set_phone(struct lead_account *account, const char *phone);

/* `compare` is given pointers to two items, as by qsort(). */
void lead_list_sort(struct lead_list list, int (*compare)(const void *, const void *));
