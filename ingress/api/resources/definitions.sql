-- name: definition_view
SELECT id, slug, name, category, is_active AS "isActive",
    nango_provider_key AS "nangoProviderKey", id AS _place
FROM hookfleet.integration_definitions
