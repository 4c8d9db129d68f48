-- name: lock_rows_of_dead
-- A row for each job, in their order, with its row as a user's job or as an event, if it has one.
SELECT job.state, job.replay, job.unique_key, event.status,
    job.unique_key IS NOT NULL AND EXISTS (
        SELECT FROM hookfleet.jobs WHERE unique_key = job.unique_key AND tenant_id = job.tenant_id
            AND state = 'queued' AND id <> dead.id) AS key_is_taken
FROM (
    SELECT * FROM unnest(:id, :type) WITH ORDINALITY AS dead (id, type, position) ORDER BY id
) AS dead
LEFT JOIN LATERAL (
    SELECT state, replay, unique_key, tenant_id FROM hookfleet.jobs
    WHERE id = dead.id AND type = dead.type FOR NO KEY UPDATE) AS job ON true
LEFT JOIN LATERAL (
    SELECT status FROM hookfleet.events
    WHERE id = dead.id AND job_type = dead.type FOR NO KEY UPDATE) AS event ON true
ORDER BY position

-- name: read_job_args
SELECT args FROM hookfleet.jobs WHERE id = :id

-- name: requeue_jobs
UPDATE hookfleet.jobs SET state = 'queued', replay = replay + 1, attempts = 0, error = NULL,
    result = NULL, run_at = NULL, started_at = NULL, finished_at = NULL
WHERE id = ANY (:id)

-- name: choose_dead_events
SELECT unnest(:id) AS id

-- name: fail_events_for_good
UPDATE hookfleet.events SET status = 'permanently_failed'
WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.events WHERE id = ANY (:id) AND status = 'dead_letter'
    ORDER BY id FOR NO KEY UPDATE))

-- name: read_dead_job
SELECT queue, json_build_object('id', jobs.id, 'type', type, 'tenant', slug, 'lane', lane,
    'maxAttempts', max_attempts, 'replay', replay, 'args', args)::jsonb AS line
FROM hookfleet.jobs JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE jobs.id = :id AND state = 'dead'
