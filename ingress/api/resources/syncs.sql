-- name: switch_polling
UPDATE hookfleet.connections SET polling_enabled = :enabled, updated_at = now() WHERE id = :id
RETURNING id

-- name: find_enabled_module
SELECT FROM hookfleet.modules WHERE key = :module AND enabled
