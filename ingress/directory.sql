-- name: read_directory_version
SELECT version FROM hookfleet.connections_version

-- name: read_directory
SELECT c.id, c.tenant_id, t.slug, c.integration, c.takes_webhooks, c.token_hash, c.config, c.secrets
FROM hookfleet.connections c JOIN hookfleet.tenants t ON t.id = c.tenant_id
