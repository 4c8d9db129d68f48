-- name: user_view
SELECT id, name, email, role, kind, is_active AS "isActive", created_at AS "createdAt"
FROM hookfleet.users

-- name: colleague_view
SELECT id, name, is_active AS "isActive" FROM hookfleet.users

-- name: lock_user
SELECT FROM hookfleet.users WHERE id = :id FOR NO KEY UPDATE

-- name: create_user
INSERT INTO hookfleet.users (name, email, role, kind, is_active)
VALUES (:name, :email, :role, :kind, :isActive)
RETURNING id

-- name: change_user
UPDATE hookfleet.users SET
    name = coalesce(:name, name),
    email = CASE WHEN :has_email THEN :email ELSE email END,
    role = coalesce(:role, role),
    is_active = coalesce(:isActive, is_active)
WHERE id = :id
RETURNING id

-- name: deactivate_user
UPDATE hookfleet.users SET is_active = false WHERE id = :id RETURNING id
