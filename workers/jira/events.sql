-- name: read_jira_connections
SELECT connection.id, tenant_id, connection.config ->> 'startDateField' AS start_field,
    module.enabled AND takes_webhooks AS takes_webhooks,
    module.enabled AND hookfleet.is_live(status) AS takes_polled
FROM hookfleet.connections AS connection JOIN hookfleet.modules AS module USING (tenant_id)
WHERE connection.id = ANY (:id) AND integration = 'jira' AND module.key = 'resource_intelligence'
