#include "workers/leads/leads.h"

#include "workers/leads/decide.h"
#include "workers/leads/load.h"
#include "workers/leads/persist.h"

static struct lead_state *read_leads(struct event_log *log, bool read_suspects)
{
    struct lead_state *state = lead_state_new(log->batch->arena);
    for (size_t i = 0; i < log->count; i++)
        lead_state_add_lead(state, &log->events[i], read_suspects);
    return state;
}

void leads_run(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    struct lead_state *state = read_leads(log, true);
    leads_load(state, log);
    if (db_failed(batch->transaction))
        return;

    for (size_t i = 0; i < state->leads.count; i++) {
        struct lead *lead = state->leads.items[i];
        if (lead->event->is_pending)
            lead_decide(state, lead);
    }

    leads_persist_customers(state, batch->transaction);
    event_log_write(log);
    leads_persist_tickets(state, batch->transaction);
}

void leads_record_death(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    leads_load_events(read_leads(log, false), log);
    event_log_write_deaths(log);
}
