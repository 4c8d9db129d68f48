-- name: take_claim
UPDATE hookfleet.connections SET run_job_id = :job_id, run_token = :token,
    run_expires_at = clock_timestamp() + :lease_ms * interval '1 ms'
WHERE id = :id

-- name: renew_claims
UPDATE hookfleet.connections SET run_expires_at = clock_timestamp() + :lease_ms * interval '1 ms'
WHERE id IN (
    SELECT id FROM hookfleet.connections
    WHERE run_job_id = ANY (:job_id)
        AND run_expires_at < clock_timestamp() + :lease_ms * interval '1 ms' * 0.75
    FOR NO KEY UPDATE SKIP LOCKED)

-- name: release_claim
UPDATE hookfleet.connections SET run_job_id = NULL, run_token = NULL, run_expires_at = NULL,
    run_wait_reason = :wait_reason, run_waits_until = :waits_until
WHERE id = :id

-- name: find_claims_of_jobs
SELECT connections.id, slug FROM hookfleet.connections JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE run_job_id = ANY (:job_id)
ORDER BY connections.id FOR NO KEY UPDATE OF connections

-- name: find_lapsed_claims
SELECT connections.id, slug FROM hookfleet.connections JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE run_job_id IS NOT NULL AND run_expires_at < now()
LIMIT 500 FOR NO KEY UPDATE OF connections SKIP LOCKED

-- name: note_last_sync
UPDATE hookfleet.connections SET last_sync_at = clock_timestamp(), last_sync = :result WHERE id = :id
