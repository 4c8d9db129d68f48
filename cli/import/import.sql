-- name: find_importing_tenant
SELECT id, time_zone, phone_region FROM hookfleet.tenants WHERE slug = :slug

-- name: audit_import
INSERT INTO hookfleet.audit_log (tenant_id, actor, action, object_id, details)
VALUES (:tenant_id, 'operator', :action, :object_id, :details)
