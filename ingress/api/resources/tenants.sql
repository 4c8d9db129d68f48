-- name: tenant_view
SELECT slug, name, time_zone AS "timeZone", phone_region AS "phoneRegion",
    created_at AS "createdAt", place AS _place
FROM hookfleet.tenants

-- name: lock_tenant
SELECT FROM hookfleet.tenants WHERE slug = :slug FOR NO KEY UPDATE

-- name: create_tenant
WITH tenant AS (
    INSERT INTO hookfleet.tenants (slug, name, time_zone, phone_region)
    VALUES (:slug, :name, :timeZone, :phoneRegion)
    RETURNING id, slug
), modules AS (
    INSERT INTO hookfleet.modules (tenant_id, key, enabled, config)
    SELECT tenant.id, key, enabled, config FROM tenant, hookfleet.module_defaults
)
SELECT slug FROM tenant

-- name: change_tenant
UPDATE hookfleet.tenants SET
    name = coalesce(:name, name),
    time_zone = coalesce(:timeZone, time_zone),
    phone_region = coalesce(:phoneRegion, phone_region)
WHERE slug = :slug
RETURNING slug
