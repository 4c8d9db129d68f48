-- name: revive_deliveries
-- A replay from the dead-letter queue raises the job's number, and leaves the row to follow.
UPDATE hookfleet.deliveries
SET state = 'queued', replay = job.replay, attempts = 0, error = NULL, finished_at = NULL
FROM unnest(:id, :replay) AS job (id, replay)
WHERE deliveries.id = ANY (:id) AND deliveries.id = job.id AND deliveries.replay < job.replay

-- name: read_deliveries
-- One whose data names an event joins that event's trace.
SELECT delivery.*,
    (SELECT headers ->> 'traceparent' FROM hookfleet.events WHERE id = event_id) AS traceparent
FROM unnest(:id) WITH ORDINALITY AS wanted (id, number)
LEFT JOIN LATERAL (
    SELECT endpoint_id, state, replay, attempts, error, body,
        hookfleet.microseconds(next_attempt_at) AS due_us,
        substring(body FROM '"eventId":"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"')::uuid AS event_id
    FROM hookfleet.deliveries WHERE id = wanted.id LIMIT 1) AS delivery ON true
ORDER BY wanted.number

-- name: cancel_deliveries
UPDATE hookfleet.deliveries
SET state = 'cancelled', error = job.error, next_attempt_at = NULL, finished_at = now()
FROM unnest(:id, :replay, :error) AS job (id, replay, error)
WHERE deliveries.id = ANY (:id) AND deliveries.id = job.id AND deliveries.replay = job.replay
    AND deliveries.finished_at IS NULL

-- name: record_deliveries
UPDATE hookfleet.deliveries SET
    state = outcome.state,
    attempts = greatest(deliveries.attempts, outcome.attempts),
    error = outcome.error,
    next_attempt_at = outcome.due_at,
    finished_at = CASE WHEN outcome.state <> 'queued' THEN clock_timestamp() END
FROM unnest(:id, :replay, :state, :attempts, :due_at, :error)
    AS outcome (id, replay, state, attempts, due_at, error)
WHERE deliveries.id = ANY (:id) AND deliveries.id = outcome.id
    AND deliveries.replay = outcome.replay AND deliveries.finished_at IS NULL

-- name: log_delivery_attempts
-- Every request is logged, even one that a resend has overtaken. Its start tells it from a repeat.
INSERT INTO hookfleet.delivery_attempts
    (delivery_id, tenant_id, started_at, duration_ms, status, error, response)
SELECT attempt.id, delivery.tenant_id, attempt.started_at, (result ->> 'durationMs')::int,
    (result ->> 'status')::int, attempt.error, result ->> 'response'
FROM unnest(:id, :started_at, :error, :result) AS attempt (id, started_at, error, result),
LATERAL (SELECT tenant_id FROM hookfleet.deliveries WHERE id = attempt.id LIMIT 1) AS delivery
WHERE result IS NOT NULL
ON CONFLICT DO NOTHING
