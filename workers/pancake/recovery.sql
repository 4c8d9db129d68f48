-- name: poll_is_due
-- A poll that was put off half-way may go on, until the next one takes its place.
SELECT FROM hookfleet.outages JOIN hookfleet.pancake_states USING (connection_id)
WHERE connection_id = :id AND ended_at IS NULL
    AND (:manual OR next_poll_at IS NULL OR next_poll_at <= now() OR scan ->> 'jobId' = :job_id)

-- name: begin_poll
-- The cron ticks on the minute, so the next poll is counted from the start of this one's. The
-- window overlaps the last by five minutes, for Pancake's clock and its lag.
WITH next AS (
    SELECT id, CASE
        WHEN next_poll_at > now() THEN polling_interval_seconds
        WHEN polling_interval_seconds IS NULL THEN 60
        WHEN polling_interval_seconds = 60 THEN 120
        WHEN polling_interval_seconds = 120 THEN 300
        ELSE 900 END AS seconds
    FROM hookfleet.outages WHERE connection_id = :id AND ended_at IS NULL
)
UPDATE hookfleet.outages SET
    polling_interval_seconds = seconds,
    next_poll_at = CASE WHEN next_poll_at > now() THEN next_poll_at
        ELSE date_trunc('minute', now()) + seconds * interval '1 s' END
FROM next WHERE outages.id = next.id
RETURNING hookfleet.microseconds(coalesce(polled_at, silent_since) - interval '5 minutes') AS from_us

-- name: count_polled
UPDATE hookfleet.outages SET polled_count = polled_count + cardinality(:modified_on),
    first_found_at = coalesce(first_found_at, now()), last_found_at = now()
WHERE connection_id = :id AND ended_at IS NULL

-- name: finish_poll
UPDATE hookfleet.outages SET polled_at = :began_at
WHERE connection_id = :id AND ended_at IS NULL AND started_at <= :began_at

-- name: reconciliation_is_owed
SELECT FROM hookfleet.pancake_states WHERE connection_id = :id AND reconcile_from IS NOT NULL

-- name: begin_reconciliation
UPDATE hookfleet.pancake_states
SET reconcile_from = least(reconcile_from, now() - interval '25 hours', reconciled_at - interval '1 hour')
WHERE connection_id = :id
RETURNING hookfleet.microseconds(reconcile_from) AS from_us

-- name: count_missed
UPDATE hookfleet.outages SET missed_count = missed_count + (
    SELECT count(*) FROM unnest(:modified_on) AS missed (modified_on)
    WHERE modified_on >= silent_since AND modified_on <= coalesce(ended_at, 'infinity'))
WHERE connection_id = :id
    AND coalesce(ended_at, 'infinity') >= ANY (:modified_on) AND silent_since <= ANY (:modified_on)

-- name: finish_reconciliation
UPDATE hookfleet.pancake_states SET reconciled_at = :began_at, reconcile_from = NULL
WHERE connection_id = :id
