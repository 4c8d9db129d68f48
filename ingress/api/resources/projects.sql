-- name: project_view
SELECT id, name, description, created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.projects

-- name: lock_project
SELECT FROM hookfleet.projects WHERE id = :id FOR UPDATE

-- name: create_project
INSERT INTO hookfleet.projects (name, description) VALUES (:name, :description) RETURNING id

-- name: change_project
UPDATE hookfleet.projects SET
    name = coalesce(:name, name),
    description = CASE WHEN :has_description THEN :description ELSE description END,
    updated_at = now()
WHERE id = :id
RETURNING id

-- name: remove_project
DELETE FROM hookfleet.projects
WHERE id = :id
    AND NOT EXISTS (SELECT FROM hookfleet.record_types WHERE project_id = :id)
    AND NOT EXISTS (SELECT FROM hookfleet.changes WHERE project_id = :id)
RETURNING id
