#include "workers/job_types.h"

#include "workers/events/rejected.h"
#include "workers/leads/leads.h"

static const struct job_type job_types[] = {
    {.name = "noop"},
    {.name = "pancake.lead", .run = leads_run, .record_death = leads_record_death},
    {.name = "webhook.rejected", .run = rejected_webhooks_run},
};

const struct job_type *job_type_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(job_types); i++)
        if (job_type_matches(job_types[i].name, name))
            return &job_types[i];
    return NULL;
}
