-- name: read_webhook_connections
SELECT connection.id, tenant_id, slug, takes_webhooks, config
FROM hookfleet.connections connection JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE connection.id = ANY (:id) AND integration = 'webhook'
