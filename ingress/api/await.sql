-- name: read_ended_job
SELECT state, result, error FROM hookfleet.jobs WHERE id = :id AND state <> 'queued'
