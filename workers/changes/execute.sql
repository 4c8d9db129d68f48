-- name: lock_types_for_change
SELECT hookfleet.lock_record_types(id) FROM hookfleet.tenants WHERE slug = :tenant

-- name: lock_change_to_execute
SELECT FROM hookfleet.changes
WHERE id = :id AND tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = :tenant)
FOR NO KEY UPDATE
