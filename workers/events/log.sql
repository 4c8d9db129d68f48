-- A LATERAL subquery that locks or has a LIMIT is never merged into a join, so it stays one index
-- probe for each wanted row, in their order, whatever the planner believes of the table's size.
-- In one, `IS NOT DISTINCT FROM` compares tenants without tempting it to read a tenant's whole index.

-- name: lock_events
SELECT wanted.number - 1 AS index, event.*
FROM unnest(:id) WITH ORDINALITY AS wanted (id, number),
LATERAL (
    SELECT tenant_id, status, replay, error_message FROM hookfleet.events
    WHERE id = wanted.id FOR UPDATE) event

-- name: find_originals
SELECT wanted.number - 1 AS index, original.id
FROM unnest(:tenant_id, :connection_id, :record_id, :fingerprint)
    WITH ORDINALITY AS wanted (tenant_id, connection_id, record_id, fingerprint, number),
LATERAL (
    SELECT id FROM hookfleet.events
    WHERE record_id = wanted.record_id AND connection_id = wanted.connection_id
        AND fingerprint = wanted.fingerprint AND tenant_id IS NOT DISTINCT FROM wanted.tenant_id
    LIMIT 1) original

-- name: update_replayed_events
-- A replay that died unread keeps what an earlier run read from its body.
UPDATE hookfleet.events event SET
    record_id = coalesce(run.record_id, event.record_id),
    source_id = coalesce(run.source_id, event.source_id),
    modified_on = coalesce(run.modified_on, event.modified_on),
    is_test = run.is_test OR event.is_test,
    fingerprint = coalesce(run.fingerprint, event.fingerprint),
    duplicate_of = run.duplicate_of, status = run.status, error_message = run.error,
    attempts = run.attempts, account_id = run.account_id, ticket_id = run.ticket_id,
    branch_id = run.branch_id, job_id = run.job_id, processed_at = clock_timestamp()
FROM unnest(:id, :tenant_id, :record_id, :source_id, :modified_on, :is_test, :fingerprint,
    :duplicate_of, :status, :error_message, :attempts, :account_id, :ticket_id, :branch_id, :job_id)
    AS run (id, tenant_id, record_id, source_id, modified_on, is_test, fingerprint,
        duplicate_of, status, error, attempts, account_id, ticket_id, branch_id, job_id)
WHERE event.id = run.id AND event.id = ANY (:id)
    AND event.tenant_id IS NOT DISTINCT FROM run.tenant_id
