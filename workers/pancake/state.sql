-- name: open_pancake_state
WITH added AS (
    INSERT INTO hookfleet.pancake_states (connection_id, tenant_id) VALUES (:id, :tenant_id)
    ON CONFLICT DO NOTHING
)
SELECT takes_webhooks AND enabled AS is_switched_on
FROM hookfleet.connections JOIN hookfleet.modules USING (tenant_id)
WHERE id = :id AND key = 'pancake_integration'
