-- name: read_forwarded_event
SELECT body, headers ->> 'content-type' AS content_type FROM hookfleet.events
WHERE id = :id AND tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = :tenant)
