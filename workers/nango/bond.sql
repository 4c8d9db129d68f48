-- name: read_bond
SELECT nango_provider_key, nango_id, webhook_enabled
FROM hookfleet.connections JOIN hookfleet.integration_definitions ON slug = integration
WHERE connections.id = :id

-- name: tie_bond
-- What another connection holds is never handed to this one, whatever its tag says.
UPDATE hookfleet.connections AS ours
SET nango_id = :nango_id, secrets = secrets - 'connectLink', link_expires_at = NULL, updated_at = now()
WHERE id = :id AND NOT EXISTS (
    SELECT FROM hookfleet.connections
    WHERE nango_id = :nango_id AND integration = ours.integration AND status <> 'DISCONNECTED'
        AND id <> ours.id)
RETURNING id
