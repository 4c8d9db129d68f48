-- name: claim_idempotency_key
-- Returns a row if the key is new. Waits for any transaction that is claiming it.
INSERT INTO hookfleet.idempotency_keys (user_id, key, request_hash)
VALUES (:key_owner, :idempotency_key, :request_hash)
ON CONFLICT DO NOTHING
RETURNING key

-- name: read_first_answer
SELECT request_hash = :request_hash AS is_same_request, status, body
FROM hookfleet.idempotency_keys
WHERE user_id = :key_owner AND key = :idempotency_key

-- name: store_first_answer
UPDATE hookfleet.idempotency_keys SET status = :status, body = :body
WHERE user_id = :key_owner AND key = :idempotency_key
