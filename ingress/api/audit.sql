-- name: add_audit_entry
INSERT INTO hookfleet.audit_log (tenant_id, actor, user_id, action, object_id, details)
SELECT id, :actor, :user_id::uuid, :action, :object_id, :details::jsonb
FROM hookfleet.tenants WHERE slug = :tenant
