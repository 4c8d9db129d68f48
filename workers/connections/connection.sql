-- name: lock_connection
SELECT tenant_id, slug, time_zone, integration, site, base_url, config, secrets, polling_enabled,
    status, status_cause, run_job_id, run_token, run_expires_at < clock_timestamp() AS run_has_lapsed
FROM hookfleet.connections JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE connections.id = :id AND slug = :tenant
FOR NO KEY UPDATE OF connections

-- name: set_connection_status
-- A disconnected one keeps only its token, so that what is still sent to it is known to be its own.
UPDATE hookfleet.connections SET
    status = :status,
    status_cause = :cause,
    status_reason = :reason,
    secrets = CASE WHEN :status = 'DISCONNECTED'
        THEN jsonb_strip_nulls(jsonb_build_object('webhookToken', secrets -> 'webhookToken'))
        ELSE secrets END,
    updated_at = now()
WHERE id = :id

-- name: audit_connection
INSERT INTO hookfleet.audit_log (tenant_id, actor, action, object_id, details)
VALUES (:tenant_id, 'system', :action, :id, :details)
