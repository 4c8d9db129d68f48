-- name: ensure_snapshot
-- A change that is executed in several goes keeps the snapshot from before the first.
INSERT INTO hookfleet.record_type_snapshots (tenant_id, project_id, change_id, record_type_key, schema)
SELECT change.tenant_id, change.project_id, change.id, type.key, type.schema
FROM hookfleet.changes AS change, hookfleet.record_types AS type
WHERE change.id = :change_id AND type.id = :type_id
ON CONFLICT (change_id, record_type_key) DO NOTHING

-- name: stamp_operations
UPDATE hookfleet.patch_ops
SET executed_at = clock_timestamp(), previous_snapshot = type.schema, previous_version = type.version
FROM hookfleet.change_targets AS target, hookfleet.record_types AS type
WHERE target.change_id = :change_id AND type.id = :type_id AND target.record_type_key = type.key
    AND target_id = target.id AND executed_at IS NULL

-- name: write_schema
UPDATE hookfleet.record_types
SET schema = :schema, version = version + 1, change_id = :change_id, updated_at = now()
WHERE id = :type_id

-- name: ask_for_refill
UPDATE hookfleet.record_types SET intake = intake + 1 WHERE id = :type_id

-- name: lift_hidden_overrides
-- Nobody can see or mend these, and they would return with their records.
UPDATE hookfleet.entities SET overrides = overrides - :name::text
WHERE record_type_id = :type_id AND deleted_at IS NOT NULL AND overrides ? :name

-- name: move_attributes
-- All at once, so that one attribute may take the name that another gives up.
WITH move AS (SELECT key AS old_name, value AS new_name FROM jsonb_each_text(:moves)),
    moving AS (SELECT array_agg(old_name) AS names FROM move)
UPDATE hookfleet.entities SET
    synced = synced - names || (
        SELECT coalesce(jsonb_object_agg(new_name, synced -> old_name), '{}')
        FROM move WHERE new_name IS NOT NULL AND synced ? old_name),
    overrides = overrides - names || (
        SELECT coalesce(jsonb_object_agg(new_name, overrides -> old_name), '{}')
        FROM move WHERE new_name IS NOT NULL AND overrides ? old_name),
    updated_at = now()
FROM moving
WHERE record_type_id = :type_id AND (synced ?| names OR overrides ?| names)

-- name: write_change_status
WITH changed AS (
    UPDATE hookfleet.changes SET
        status = :status,
        error = :error,
        merged_at = CASE WHEN :status = 'Merged' THEN now() END,
        updated_at = now()
    WHERE id = :id
    RETURNING id, tenant_id, status, error
)
INSERT INTO hookfleet.audit_log (tenant_id, actor, action, object_id, details)
SELECT tenant_id, 'system', :action, id, jsonb_build_object('status', status, 'error', error)
FROM changed
