-- name: contributor_view
SELECT task_id AS "taskId", user_id AS "userId", role, notes, added_at AS "addedAt", id AS _place
FROM hookfleet.task_contributors
WHERE task_id = :taskId AND removed_at IS NULL

-- name: add_contributor
INSERT INTO hookfleet.task_contributors AS contributor (task_id, user_id, role, notes)
VALUES (:taskId, :userId, :role, :notes)
ON CONFLICT (task_id, user_id) DO UPDATE SET id = excluded.id, role = excluded.role,
    notes = excluded.notes, added_at = now(), removed_at = NULL
WHERE contributor.removed_at IS NOT NULL
RETURNING user_id AS "userId"

-- name: change_contributor
UPDATE hookfleet.task_contributors
SET role = coalesce(:role, role), notes = CASE WHEN :has_notes THEN :notes ELSE notes END
WHERE task_id = :taskId AND user_id = :userId AND removed_at IS NULL
RETURNING user_id

-- name: remove_contributor
UPDATE hookfleet.task_contributors SET removed_at = now()
WHERE task_id = :taskId AND user_id = :userId AND removed_at IS NULL
RETURNING user_id
