#include "workers/jobs/noop.h"

#include "common/base/clock.h"
#include "workers/jobs/ledger.h"

void noop_run(struct batch *batch)
{
    ledger_claim(batch);
    struct batch claimed = ledger_claimed(batch);
    for (size_t i = 0; i < claimed.count; i++) {
        claimed.jobs[i]->verdict = JOB_SUCCEEDED;
        claimed.jobs[i]->started_us = clock_now_us();
    }
    ledger_record(&claimed);
}
