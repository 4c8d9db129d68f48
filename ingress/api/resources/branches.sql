-- name: branch_view
SELECT id, name,
    ARRAY(SELECT user_id FROM hookfleet.branch_telesales
        WHERE branch_id = branch.id ORDER BY position) AS telesales,
    created_at AS "createdAt"
FROM hookfleet.branches AS branch
WHERE removed_at IS NULL

-- name: lock_branch
SELECT FROM hookfleet.branches WHERE id = :id FOR NO KEY UPDATE

-- name: create_branch
INSERT INTO hookfleet.branches (name) VALUES (:name) RETURNING id

-- name: rename_branch
UPDATE hookfleet.branches SET name = coalesce(:name, name) WHERE id = :id

-- name: set_telesales
-- Someone who is named twice still gets one turn.
WITH named AS (
    SELECT user_id::uuid, min(position) AS position
    FROM jsonb_array_elements_text(:telesales) WITH ORDINALITY AS given (user_id, position)
    GROUP BY 1
), dropped AS (
    DELETE FROM hookfleet.branch_telesales
    WHERE branch_id = :id AND user_id NOT IN (SELECT user_id FROM named)
)
INSERT INTO hookfleet.branch_telesales (branch_id, user_id, position)
SELECT :id, user_id, position FROM named
ON CONFLICT (branch_id, user_id) DO UPDATE SET position = excluded.position

-- name: remove_branch
WITH unrouted AS (
    UPDATE hookfleet.sources SET branch_id = NULL, updated_at = now() WHERE branch_id = :id
), emptied AS (
    DELETE FROM hookfleet.branch_telesales WHERE branch_id = :id
)
UPDATE hookfleet.branches SET removed_at = now() WHERE id = :id RETURNING id
