#include "workers/loop/verdict.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/settings.h"

#define LONGEST_BACKOFF 30 /* as a multiple of the first */
#define LONGEST_SNOOZE_MS (INT64_C(24) * 3600 * 1000)

/* Jobs that failed together should not come back together. */
static int64_t with_jitter(int64_t wait_ms)
{
    uint32_t random;
    crypto_random(&random, sizeof random);
    return wait_ms - random % (wait_ms / 2 + 1);
}

int64_t verdict_backoff_ms(int failures)
{
    int64_t multiple = INT64_C(1) << MIN(MAX(failures - 1, 0), 30);
    return with_jitter(settings.retry_base_ms * MIN(multiple, LONGEST_BACKOFF));
}

void verdict_give_up(struct job *job, const char *cause)
{
    job->verdict = JOB_DEAD;
    job->error = cause;
    job->failures++;
}

void verdict_fail(struct job *job, const char *cause)
{
    verdict_give_up(job, cause);
    job->snoozed_since_us = 0;
    if (job->failures < job_max_attempts(job)) {
        job->verdict = JOB_RETRY;
        job->due_us = clock_now_us() + 1000 * verdict_backoff_ms(job->failures);
    }
}

/* The longer a job has been kept waiting, the less often it asks. */
static int64_t patience_ms(int64_t waited_ms)
{
    int64_t base_ms = settings.retry_base_ms;
    return with_jitter(MIN(MAX(waited_ms / 4, base_ms), LONGEST_BACKOFF * base_ms));
}

void verdict_leave(struct job *job)
{
    int64_t now_us = clock_now_us(), waited_us = now_us - MAX(job->created_us, job->due_us);
    job->verdict = JOB_SNOOZE;
    job->due_us = now_us + 1000 * patience_ms(waited_us / 1000);
}

void verdict_snooze(struct job *job, const char *cause, int64_t wait_ms)
{
    int64_t now_us = clock_now_us();
    int64_t snoozed_ms = job->snoozed_since_us ? (now_us - job->snoozed_since_us) / 1000 : 0;
    if (snoozed_ms > LONGEST_SNOOZE_MS) {
        verdict_fail(job, cause);
        return;
    }
    int64_t backoff_ms = patience_ms(snoozed_ms);
    job->verdict = JOB_SNOOZE;
    job->error = cause;
    job->snoozed_since_us = job->snoozed_since_us ? job->snoozed_since_us : now_us;
    job->due_us = now_us + 1000 * MIN(MAX(wait_ms, backoff_ms), LONGEST_SNOOZE_MS);
}

void verdict_blame_store(struct job *job, struct arena *arena, const struct error *error)
{
    const char *cause = arena_text(arena, error->message);
    if (error_is_outage(error) || error->kind == ERROR_BUSY)
        verdict_snooze(job, cause, 0);
    else
        verdict_fail(job, cause);
}

bool errand_commit(struct errand *errand, struct db_transaction *transaction)
{
    struct error error;
    if (db_commit(transaction, &error))
        return true;
    verdict_blame_store(errand->job, errand->arena, &error);
    return false;
}
