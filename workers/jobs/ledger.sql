-- name: add_missing_jobs
INSERT INTO hookfleet.jobs (id, tenant_id, created_at, replay, max_attempts, type, queue, lane, args)
SELECT job.id, tenants.id, job.created_at, job.replay, job.max_attempts, job.type, job.queue,
    job.lane, job.args::json
FROM unnest(:id, :tenant, :created_at, :replay, :max_attempts, :type, :queue, :lane, :args)
    AS job (id, tenant, created_at, replay, max_attempts, type, queue, lane, args)
JOIN hookfleet.tenants ON slug = job.tenant
ORDER BY job.id
ON CONFLICT (id) DO NOTHING

-- name: read_jobs
SELECT id, state, replay, attempts, error, hookfleet.microseconds(run_at) AS due_us
FROM hookfleet.jobs WHERE id = ANY (:id)

-- name: lock_jobs
SELECT id, state, replay, attempts, error, hookfleet.microseconds(run_at) AS due_us
FROM hookfleet.jobs WHERE id = ANY (:id)
ORDER BY id FOR NO KEY UPDATE

-- name: note_jobs_started
UPDATE hookfleet.jobs SET started_at = :now WHERE id = ANY (:id)

-- name: find_cancelled_jobs
SELECT id FROM hookfleet.jobs WHERE id = ANY (:id) AND state = 'cancelled'

-- name: record_jobs
-- An attempt's `number` is 0 for a snooze, which is none. A worker that woke from a freeze may find
-- that another has begun the job since: then only its success counts.
WITH changed AS (
    UPDATE hookfleet.jobs SET
        state = outcome.state,
        attempts = greatest(attempts, outcome.number),
        error = outcome.error,
        result = outcome.result::json,
        started_at = NULL,
        run_at = coalesce(outcome.run_at, jobs.run_at),
        finished_at = CASE WHEN outcome.state <> 'queued' THEN clock_timestamp() END
    FROM unnest(:id, :replay, :state, :number, :started_at, :claimed_at, :run_at, :error, :result)
        AS outcome (id, replay, state, number, started_at, claimed_at, run_at, error, result)
    WHERE jobs.id = ANY (:id) AND jobs.id = outcome.id AND jobs.replay = outcome.replay
        AND jobs.finished_at IS NULL
        AND (outcome.state = 'succeeded' OR (jobs.started_at <> outcome.claimed_at) IS NOT TRUE)
    RETURNING jobs.id, jobs.tenant_id, jobs.replay, jobs.state, jobs.error, outcome.number,
        outcome.started_at
), logged AS (
    INSERT INTO hookfleet.job_attempts (job_id, replay, number, tenant_id, started_at, finished_at, error)
    SELECT id, replay, number, tenant_id, started_at, clock_timestamp(), error
    FROM changed WHERE number > 0
    ON CONFLICT DO NOTHING
)
SELECT id, tenant_id FROM changed WHERE state = 'dead'
