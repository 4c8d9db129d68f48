-- name: job_details
SELECT args, result,
    (SELECT coalesce(json_agg(json_build_object('number', number, 'replay', replay,
            'startedAt', started_at, 'finishedAt', finished_at, 'error', error)
        ORDER BY replay, number), '[]')
    FROM hookfleet.job_attempts WHERE job_id = jobs.id) AS attempt_log
FROM hookfleet.jobs WHERE id = :id

-- name: cancel_job
-- A job that runs in Postgres holds its row until it has committed, and is past stopping.
UPDATE hookfleet.jobs SET state = 'cancelled', started_at = NULL, finished_at = now()
WHERE id = (SELECT id FROM hookfleet.jobs WHERE id = :id AND state = 'queued'
    FOR NO KEY UPDATE SKIP LOCKED)
RETURNING id, queue, lane, error IS NOT NULL AS has_waited
