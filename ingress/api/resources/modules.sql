-- name: module_view
SELECT key AS "moduleKey", module.enabled, module.config, version, updated_at AS "updatedAt",
    place AS _place
FROM hookfleet.modules AS module JOIN hookfleet.module_defaults USING (key)

-- name: lock_module
SELECT FROM hookfleet.modules WHERE key = :moduleKey FOR NO KEY UPDATE

-- name: change_module
UPDATE hookfleet.modules SET
    enabled = coalesce(:enabled, enabled),
    config = CASE WHEN :has_config THEN :config ELSE config END,
    version = version + 1,
    updated_at = now()
WHERE key = :moduleKey
RETURNING key
