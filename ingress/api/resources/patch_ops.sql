-- name: target_view
SELECT id, change_id AS "changeId", record_type_key AS "recordTypeKey", created_at AS "createdAt"
FROM hookfleet.change_targets

-- name: operation_view
SELECT op.id, change_id AS "changeId", target_id AS "targetId", record_type_key AS "recordTypeKey",
    op_type AS "opType", payload, created_by AS "createdBy", op.created_at AS "createdAt",
    executed_at AS "executedAt", previous_snapshot AS "previousSnapshot"
FROM hookfleet.patch_ops AS op
JOIN hookfleet.change_targets AS target ON target.id = op.target_id

-- name: keep_record_types
SELECT hookfleet.share_record_types(hookfleet.current_tenant_id())

-- name: return_to_draft
UPDATE hookfleet.changes SET status = 'Draft', error = NULL, job_id = NULL, updated_at = now()
WHERE id = :changeId

-- name: add_target
INSERT INTO hookfleet.change_targets (change_id, record_type_key) VALUES (:changeId, :recordTypeKey)
RETURNING id

-- name: remove_target
DELETE FROM hookfleet.change_targets
WHERE id = :id
    AND NOT EXISTS (SELECT FROM hookfleet.patch_ops WHERE target_id = :id AND executed_at IS NOT NULL)
RETURNING id

-- name: add_operation
INSERT INTO hookfleet.patch_ops (target_id, op_type, payload) VALUES (:targetId, :opType, :payload)
RETURNING id

-- name: remove_operation
DELETE FROM hookfleet.patch_ops WHERE id = :id AND executed_at IS NULL RETURNING id
