-- name: load_endpoints
SELECT is_active,
    json_build_object('id', endpoints.id, 'url', url, 'secret', secret,
        'oldSecret', CASE WHEN old_secret_expires_at > now() THEN old_secret END) AS endpoint
FROM unnest(:id, :tenant) WITH ORDINALITY AS wanted (id, tenant, number)
LEFT JOIN hookfleet.endpoints ON endpoints.id = wanted.id
    AND tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = wanted.tenant)
ORDER BY wanted.number

-- name: disable_endpoint
-- Unless it has moved since the request was made.
WITH disabled AS (
    UPDATE hookfleet.endpoints
    SET is_active = false, disabled_reason = 'it answered HTTP 410', updated_at = now()
    WHERE id = :id AND url = :url AND is_active
    RETURNING id, tenant_id
)
INSERT INTO hookfleet.audit_log (tenant_id, actor, action, object_id, details)
SELECT tenant_id, 'system', 'endpoint.disabled', id,
    '{"before": {"isActive": true}, "after": {"isActive": false}}'
FROM disabled
