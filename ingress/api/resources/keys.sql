-- name: key_view
SELECT id, user_id AS "userId", name, created_at AS "createdAt" FROM hookfleet.api_keys

-- name: create_key
INSERT INTO hookfleet.api_keys (user_id, name, key_hash) VALUES (:userId, :name, :key_hash)
RETURNING id

-- name: revoke_key
DELETE FROM hookfleet.api_keys WHERE id = :id RETURNING id
