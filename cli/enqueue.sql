-- name: find_enqueuing_tenant
SELECT FROM hookfleet.tenants WHERE slug = :slug
