#include "workers/leads/decide.h"

#include "common/rules/fold.h"
#include "common/rules/phone.h"
#include "common/rules/timestamp.h"

enum {
    MOST_REMEMBERED_SOURCES = 2 * LEAD_MOST_SOURCES
};

void lead_localize(struct arena *arena, struct lead *lead)
{
    const struct lead_connection *connection = lead->connection;
    int64_t modified_us;
    if (connection->time_zone &&
        timestamp_parse(lead->payload.modified_text, connection->time_zone, &modified_us))
        lead->event->modified_us = modified_us;
    if (connection->exists)
        lead->phone =
            phone_normalize(arena, lead->payload.raw_phone, connection->tenant->phone_region);
}

/* Finds the first active source that has a branch. Returns false if every source is disabled. */
static bool route_by_source(struct lead_state *state, const struct lead *lead,
                            struct uuid *branch_id)
{
    struct text_list ids = lead->payload.sources;
    bool any_is_active = false;
    for (size_t i = 0; i < ids.count; i++) {
        struct lead_source *source = lead_state_source(state, lead->connection, ids.items[i]);
        source->is_used = true;
        any_is_active |= source->is_active;
        if (source->is_active && uuid_is_nil(*branch_id) && !uuid_is_nil(source->branch_id)) {
            *branch_id = source->branch_id;
            lead->event->source_id = source->id;
        }
    }
    return any_is_active || ids.count == 0;
}

static bool is_stale(const struct lead *lead)
{
    return lead->event->modified_us && lead->record->modified_us &&
           lead->event->modified_us < lead->record->modified_us;
}

/* Whether the record made its account and gave it its phone, and no other record uses it. */
static bool owns_its_account(const struct lead_record *record)
{
    const struct account_history *history = &record->account->history;
    return history->record_count == 1 && text_equal(history->creator_record_id, record->id) &&
           uuid_equal(history->creator_connection_id, record->connection->id) &&
           text_equal(history->last_phone, record->account->phone);
}

/* NULL if the lead is of a new customer. */
static struct lead_account *match_account(const struct lead *lead)
{
    if (!lead->phone)
        return lead->record->account;
    struct lead_account *account =
        map_get(lead->connection->tenant->accounts_by_phone, bytes_of(lead->phone));
    if (!account && lead->record->account && owns_its_account(lead->record))
        return lead->record->account;
    return account;
}

static struct lead_account *create_account(struct lead_state *state, const struct lead *lead)
{
    struct lead_account *account = lead_state_account(state, lead->connection->tenant, uuid_new());
    account->history.creator_record_id = lead->record->id;
    account->history.creator_connection_id = lead->connection->id;
    return account;
}

static void link_record(const struct lead *lead, struct lead_account *account)
{
    struct lead_record *record = lead->record;
    if (record->account) {
        record->account->history.record_count--;
        record->account->is_changed = true;
    }
    account->history.record_count++;
    record->account = account;
    if (lead->event->modified_us)
        record->modified_us = lead->event->modified_us;
    record->is_changed = true;
}

static bool has_new_source(const struct lead *lead, const struct account_history *history)
{
    for (size_t i = 0; i < lead->payload.sources.count; i++)
        if (!text_list_has(history->sources, lead->payload.sources.items[i]))
            return true;
    return false;
}

static struct text_list pick_vip_tags(struct arena *arena, struct text_list tags,
                                      struct text_list vip_tags)
{
    struct text_list picked = {ARENA_ARRAY(arena, const char *, tags.count)};
    for (size_t i = 0; i < tags.count && vip_tags.count > 0; i++) {
        const char *folded = fold_text(arena, tags.items[i]);
        if (text_list_has(vip_tags, folded) && !text_list_has(picked, folded))
            picked.items[picked.count++] = folded;
    }
    return picked;
}

static bool has_new_vip_tag(const struct lead *lead, const struct account_history *history)
{
    struct arena scratch = {0};
    struct text_list now = pick_vip_tags(&scratch, lead->payload.tags, lead->connection->vip_tags);
    bool has_new = now.count > pick_vip_tags(&scratch, history->tags, now).count;
    arena_release(&scratch);
    return has_new;
}

/* The smart-update rule: only news is worth a call. NULL if there is none. */
static const char *find_ticket_reason(const struct lead *lead, const struct lead_account *account)
{
    if (!account)
        return "new_account";
    if (lead->phone && !text_equal(lead->phone, account->history.last_phone))
        return "phone_changed";
    if (has_new_source(lead, &account->history))
        return "new_source";
    return has_new_vip_tag(lead, &account->history) ? "new_vip_tag" : NULL;
}

/* Pancake may fill a field, or replace what it wrote there itself. */
static void offer(const char **field, const char **written, const char *offered)
{
    if (offered && (!*field || text_equal(*field, *written)))
        *field = *written = offered;
}

static void update_account(struct lead_account *account, const struct lead *lead,
                           struct uuid branch_id)
{
    const struct lead_payload *payload = &lead->payload;
    offer(&account->name, &account->history.name, payload->name);
    offer(&account->email, &account->history.email, payload->email);
    if (payload->address)
        account->address = payload->address;

    /* A match has another phone than the lead's only if the record owns it. */
    bool takes_phone = lead->phone && !text_equal(lead->phone, account->phone);
    if (takes_phone || (payload->raw_phone && !account->phone))
        account->raw_phone = payload->raw_phone;
    if (takes_phone)
        lead_account_set_phone(account, lead->phone);

    if (uuid_is_nil(account->branch_id))
        account->branch_id = branch_id;
    account->is_changed = true;
}

/* The last `most` of both lists, with those that were just given at the end. */
static struct text_list join_lists(struct arena *arena, struct text_list before,
                                   struct text_list given, size_t most)
{
    struct text_list all = {ARENA_ARRAY(arena, const char *, before.count + given.count)};
    for (size_t i = 0; i < before.count; i++)
        if (!text_list_has(given, before.items[i]))
            all.items[all.count++] = before.items[i];
    for (size_t i = 0; i < given.count; i++)
        all.items[all.count++] = given.items[i];
    size_t forgotten = all.count - MIN(all.count, most);
    return (struct text_list){all.items + forgotten, all.count - forgotten};
}

static void remember(struct arena *arena, struct account_history *history, const struct lead *lead)
{
    const struct lead_payload *payload = &lead->payload;
    if (lead->phone)
        history->last_phone = lead->phone;
    if (payload->has_tags)
        history->tags = payload->tags;
    else if (payload->tags.count > 0)
        history->tags = join_lists(arena, history->tags, payload->tags, LEAD_MOST_TAGS);
    if (has_new_source(lead, history))
        history->sources =
            join_lists(arena, history->sources, payload->sources, MOST_REMEMBERED_SOURCES);
}

/* A line of the note, if there is anything to say. A list stops once its line is long. */
static void write_line(struct buffer *note, const char *label, const char *const *texts,
                       size_t count)
{
    size_t start = note->size;
    for (size_t i = 0; i < count && texts[i] && note->size - start < LEAD_TEXT_SIZE; i++) {
        buffer_add_text(note, i ? ", " : label);
        buffer_add_text(note, texts[i]);
    }
}

static const char *write_note(struct arena *arena, const struct lead_payload *payload)
{
    struct buffer note = {0};
    write_line(&note, "Pancake record: ", &payload->record_id, 1);
    write_line(&note, "\nName: ", &payload->name, 1);
    write_line(&note, "\nPhone: ", &payload->raw_phone, 1);
    write_line(&note, "\nEmail: ", &payload->email, 1);
    write_line(&note, "\nAddress: ", &payload->address, 1);
    write_line(&note, "\nSources: ", payload->sources.items, payload->sources.count);
    write_line(&note, "\nTags: ", payload->tags.items, payload->tags.count);
    write_line(&note, "\nNote: ", &payload->note, 1);
    const char *text = arena_text(arena, buffer_text(&note));
    buffer_free(&note);
    return text;
}

static void open_ticket(struct lead_state *state, const struct lead *lead, const char *reason)
{
    const struct lead_account *account = lead->record->account;
    struct lead_ticket *ticket = lead_state_add_ticket(state, lead);
    ticket->reason = reason;
    ticket->note = write_note(state->arena, &lead->payload);
    ticket->customer = account->name ? account->name : account->phone;
    if (!ticket->customer)
        ticket->customer = lead->record->id;
    lead->event->ticket_id = uuid_new();
}

static const char *apply(struct lead_state *state, struct lead *lead)
{
    struct event *event = lead->event;
    struct uuid branch_id = {0};
    if (!lead->connection->is_switched_on)
        return EVENT_KILL_SWITCH;
    if (!route_by_source(state, lead, &branch_id))
        return EVENT_SOURCE_DISABLED;
    event->record_is_locked = true;
    if (is_stale(lead))
        return EVENT_STALE;

    struct lead_account *account = match_account(lead);
    const char *reason = find_ticket_reason(lead, account);
    if (!account)
        account = create_account(state, lead);
    link_record(lead, account);
    update_account(account, lead, branch_id);
    remember(state->arena, &account->history, lead);
    event->account_id = account->id;
    /* An update that names no source has not lost the one that it had. */
    event->branch_id = lead->payload.sources.count ? branch_id : account->branch_id;

    if (account->has_opted_out)
        return EVENT_OPT_OUT;
    if (reason)
        open_ticket(state, lead, reason);
    return EVENT_PROCESSED;
}

void lead_decide(struct lead_state *state, struct lead *lead)
{
    if (!lead->connection->exists)
        event_give_up(lead->event, "the connection no longer exists");
    else if (lead->record && !event_skip_if_duplicate(lead->event))
        lead->event->status = apply(state, lead);
}

struct uuid rotation_take_turn(struct rotation *rotation)
{
    if (rotation->count == 0)
        return (struct uuid){0};
    return rotation->telesales[(uint64_t)rotation->turn++ % rotation->count];
}
