-- name: expire_jira_events
-- Those that may still be replayed stay.
DELETE FROM hookfleet.events WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.events
    WHERE job_type IN ('jira.webhook', 'jira.polled')
        AND processed_at < now() - make_interval(days => :days)
        AND status IN ('processed', 'parse_error', 'skipped_duplicate', 'skipped_stale', 'skipped_ignored')
    LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: lock_disconnected_roster
-- This waits for any worker that still took the connection for a live one.
SELECT pg_advisory_xact_lock(hookfleet.roster_lock(tenant_id)) FROM hookfleet.connections
WHERE id = :id AND status = 'DISCONNECTED'

-- name: forget_external_tasks
DELETE FROM hookfleet.external_tasks WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.external_tasks WHERE connection_id = :id LIMIT :most))
