-- name: tenant_view
SELECT slug, name, time_zone AS "timeZone", phone_region AS "phoneRegion",
    left(opens_at::text, 5) AS "opensAt", left(closes_at::text, 5) AS "closesAt",
    created_at AS "createdAt", place AS _place
FROM hookfleet.tenants

-- name: lock_tenant
SELECT FROM hookfleet.tenants WHERE slug = :slug FOR NO KEY UPDATE

-- name: create_tenant
WITH tenant AS (
    INSERT INTO hookfleet.tenants (slug, name, time_zone, phone_region, opens_at, closes_at)
    VALUES (:slug, :name, :timeZone, :phoneRegion, :opensAt, :closesAt)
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
    phone_region = coalesce(:phoneRegion, phone_region),
    opens_at = coalesce(:opensAt, opens_at),
    closes_at = coalesce(:closesAt, closes_at)
WHERE slug = :slug
RETURNING slug
