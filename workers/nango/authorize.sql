-- name: store_link
UPDATE hookfleet.connections SET
    secrets = secrets || jsonb_build_object('connectLink', :sealed::text),
    link_expires_at = :expires_at
WHERE id = :id AND status <> 'DISCONNECTED'
RETURNING to_json(link_expires_at) #>> '{}' AS expires_at

-- name: find_holder
SELECT FROM hookfleet.connections JOIN hookfleet.integration_definitions ON slug = integration
WHERE nango_id = :nango_id AND nango_provider_key = :provider_key AND status <> 'DISCONNECTED'

-- name: find_pending_connections
-- Those that were never authorized, and those whose new link may have been used.
SELECT connection.id, tenants.slug, nango_provider_key,
    connection.created_at < now() - interval '1 day' AS is_abandoned,
    connection.created_at < now() - interval '1 hour' AND reminded_at IS NULL AS needs_reminder
FROM hookfleet.connections AS connection
JOIN hookfleet.tenants ON tenants.id = tenant_id
JOIN hookfleet.integration_definitions AS definition ON definition.slug = integration
WHERE nango_provider_key IS NOT NULL AND status <> 'DISCONNECTED'
    AND (nango_id IS NULL OR link_expires_at > now() - interval '1 day')
ORDER BY nango_provider_key, connection.id

-- name: note_reminder
UPDATE hookfleet.connections SET reminded_at = now() WHERE id = :id
