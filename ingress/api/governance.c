#include "ingress/api/governance.h"

static bool was_as_heavy(const struct load_item *wanted, const struct load_item *replaced,
                         int32_t date)
{
    return replaced && replaced->amount >= wanted->amount && replaced->start <= date &&
           date <= replaced->end;
}

struct governance_ruling governance_judge(struct arena *arena, const struct load_person *person,
                                          const struct load_item *wanted,
                                          const struct load_item *replaced)
{
    struct governance_ruling ruling = {GOVERNANCE_ALLOWED};
    struct load_runs runs = load_calculate(arena, person);
    for (size_t i = 0; i < runs.count; i++) {
        const struct load_run *run = &runs.items[i];
        int32_t last = MIN(run->last, wanted->end);
        for (int32_t date = MAX(run->first, wanted->start); date <= last; date++)
            if (load_total(run) > load_total(&ruling.peak) &&
                load_share(person, wanted, date, &(int64_t){0}) &&
                !was_as_heavy(wanted, replaced, date)) {
                ruling.peak = *run;
                ruling.peak.first = ruling.peak.last = date;
            }
    }
    if (load_total(&ruling.peak) > person->policy.hard_cap)
        ruling.verdict = GOVERNANCE_OVER_HARD_CAP;
    else if (load_total(&ruling.peak) > person->policy.justification)
        ruling.verdict = GOVERNANCE_NEEDS_JUSTIFICATION;
    return ruling;
}
