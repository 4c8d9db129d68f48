-- name: snapshot_view
SELECT id, change_id AS "changeId", project_id AS "projectId", record_type_key AS "recordTypeKey",
    schema, created_at AS "createdAt"
FROM hookfleet.record_type_snapshots

-- name: lock_change
SELECT FROM hookfleet.changes WHERE id = :id FOR NO KEY UPDATE

-- name: read_change_state
SELECT status,
    EXISTS (SELECT FROM hookfleet.jobs WHERE id = change.job_id AND state = 'queued') AS is_executing
FROM hookfleet.changes AS change WHERE id = :id

-- name: create_change
INSERT INTO hookfleet.changes (project_id, title, description)
VALUES (:projectId, :title, :description)
RETURNING id

-- name: edit_change
UPDATE hookfleet.changes SET
    title = coalesce(:title, title),
    description = CASE WHEN :has_description THEN :description ELSE description END,
    status = coalesce(:status, status),
    error = CASE WHEN NOT :has_status THEN error END,
    updated_at = now()
WHERE id = :id
RETURNING id

-- name: remove_change
DELETE FROM hookfleet.changes
WHERE id = :id AND NOT EXISTS (SELECT FROM hookfleet.record_type_snapshots WHERE change_id = :id)
RETURNING id

-- name: note_change_job
UPDATE hookfleet.changes SET job_id = :job_id WHERE id = :id

-- name: count_moving_entities
SELECT count(*) FROM hookfleet.entities, (SELECT ARRAY(SELECT jsonb_object_keys(:moves))) AS moving (names)
WHERE names <> '{}' AND record_type_id = :type_id AND deleted_at IS NULL
    AND (synced ?| names OR overrides ?| names)
