-- name: store_sources
-- A new one starts switched off. Of a known one, only the name is Pancake's to change.
INSERT INTO hookfleet.sources AS source (tenant_id, connection_id, source_id, name, is_active)
SELECT DISTINCT ON (id COLLATE "C") :tenant_id::uuid, :id::uuid, id, name, false
FROM json_to_recordset(:sources) AS fetched (id text, name text)
ORDER BY id COLLATE "C"
ON CONFLICT (connection_id, source_id) DO UPDATE SET name = excluded.name, updated_at = now()
WHERE excluded.name IS NOT NULL AND source.name IS DISTINCT FROM excluded.name

-- name: note_sources_synced
UPDATE hookfleet.pancake_states SET sources_synced_at = now() WHERE connection_id = :id

-- name: store_tags
UPDATE hookfleet.pancake_states SET tags = :tags WHERE connection_id = :id
