-- name: version_view
SELECT kept.id, type.key AS "recordTypeKey", kept.version, kept.base_key AS "baseType", kept.schema,
    kept.change_id AS "changeId",
    (SELECT coalesce(json_agg(json_build_object('id', op.id, 'opType', op_type, 'payload', payload)
            ORDER BY position), '[]')
        FROM hookfleet.change_targets AS target
        JOIN hookfleet.patch_ops AS op ON op.target_id = target.id
        WHERE (target.change_id, record_type_key) = (kept.change_id, type.key)
            AND previous_version = kept.version - 1) AS operations,
    kept.created_at AS "createdAt"
FROM hookfleet.record_type_versions AS kept
JOIN hookfleet.record_types AS type ON type.id = kept.record_type_id

-- name: lock_record_types
SELECT hookfleet.lock_record_types(hookfleet.current_tenant_id())

-- name: create_record_type
INSERT INTO hookfleet.record_types (project_id, key, name, base_key, schema)
VALUES (:projectId, :key, :name, :baseType, :schema)
RETURNING key

-- name: name_record_type
UPDATE hookfleet.record_types
SET name = CASE WHEN :has_name THEN :name ELSE name END, updated_at = now()
WHERE key = :key
RETURNING key

-- name: rebase_record_type
WITH RECURSIVE family AS (
    SELECT id, key FROM hookfleet.record_types WHERE key = :key
    UNION
    SELECT heir.id, heir.key FROM family JOIN hookfleet.record_types AS heir ON base_key = family.key
), refilled AS (
    UPDATE hookfleet.record_types SET intake = intake + 1
    WHERE id IN (SELECT id FROM family) AND key <> :key
)
UPDATE hookfleet.record_types
SET base_key = :baseType, version = version + 1, intake = intake + 1, change_id = NULL
WHERE key = :key
    AND NOT EXISTS (SELECT FROM hookfleet.entities WHERE record_type_id IN (SELECT id FROM family))
RETURNING key

-- name: find_record_type_use
SELECT CASE
    WHEN EXISTS (SELECT FROM hookfleet.record_types WHERE base_key = type.key) THEN 'a derived type'
    WHEN EXISTS (SELECT FROM hookfleet.change_targets WHERE record_type_key = type.key) THEN 'a change'
    WHEN EXISTS (SELECT FROM hookfleet.entities WHERE record_type_id = type.id) THEN 'entities'
    WHEN EXISTS (SELECT FROM hookfleet.connections, jsonb_each_text(config -> 'models')
        WHERE value = type.key AND status <> 'DISCONNECTED') THEN 'a connection'
    END AS use
FROM hookfleet.record_types AS type WHERE key = :key

-- name: remove_record_type
DELETE FROM hookfleet.record_types WHERE key = :key RETURNING key
