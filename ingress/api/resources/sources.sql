-- name: source_view
SELECT source_id AS id, source_id AS "sourceId", connection_id AS "connectionId", name, note,
    branch_id AS "branchId", is_active AS "isActive",
    created_at AS "createdAt", updated_at AS "updatedAt", place AS _place
FROM hookfleet.sources
WHERE connection_id = :connectionId

-- name: lock_source
SELECT FROM hookfleet.sources WHERE connection_id = :connectionId AND source_id = :sourceId
FOR NO KEY UPDATE

-- name: put_source
INSERT INTO hookfleet.sources AS source (connection_id, source_id, name, note, branch_id, is_active)
VALUES (:connectionId, :sourceId, :name, :note, :branchId, coalesce(:isActive, true))
ON CONFLICT (connection_id, source_id) DO UPDATE SET
    name = CASE WHEN :has_name THEN excluded.name ELSE source.name END,
    note = CASE WHEN :has_note THEN excluded.note ELSE source.note END,
    branch_id = CASE WHEN :has_branchId THEN excluded.branch_id ELSE source.branch_id END,
    is_active = coalesce(:isActive, source.is_active),
    updated_at = now()
RETURNING source_id

-- name: forget_source
DELETE FROM hookfleet.sources WHERE connection_id = :connectionId AND source_id = :sourceId
RETURNING source_id
