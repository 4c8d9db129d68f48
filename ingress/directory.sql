-- name: read_directory_version
SELECT version FROM hookfleet.connections_version

-- name: read_directory
-- Of two with one id in Nango, the one that is not disconnected comes last, and so counts.
SELECT c.id, c.tenant_id, t.slug, c.integration, c.takes_webhooks, c.token_hash, c.config, c.secrets,
    d.nango_provider_key, c.nango_id
FROM hookfleet.connections c JOIN hookfleet.tenants t ON t.id = c.tenant_id
JOIN hookfleet.integration_definitions d ON d.slug = c.integration
ORDER BY c.status <> 'DISCONNECTED'
