-- name: definition_view
SELECT id, slug, name, category, is_active AS "isActive", id AS _place
FROM hookfleet.integration_definitions
