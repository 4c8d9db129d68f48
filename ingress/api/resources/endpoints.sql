-- name: endpoint_view
SELECT id, url, description, topics, is_active AS "isActive", disabled_reason AS "disabledReason",
    CASE WHEN old_secret_expires_at > now() THEN old_secret_expires_at END AS "oldSecretExpiresAt",
    created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.endpoints

-- name: topic_view
SELECT name, description, place AS _place FROM hookfleet.topics

-- name: lock_endpoint
SELECT FROM hookfleet.endpoints WHERE id = :id FOR NO KEY UPDATE

-- name: find_unknown_topic
SELECT number - 1 AS index
FROM jsonb_array_elements_text(:topics) WITH ORDINALITY AS given (pattern, number)
WHERE NOT EXISTS (SELECT FROM hookfleet.topics WHERE pattern = ANY (hookfleet.topic_patterns(name)))
ORDER BY number LIMIT 1

-- name: create_endpoint
INSERT INTO hookfleet.endpoints (url, description, topics, is_active, secret)
VALUES (:url, :description, ARRAY(SELECT jsonb_array_elements_text(:topics)), :isActive, :sealed)
RETURNING id

-- name: change_endpoint
UPDATE hookfleet.endpoints SET
    url = coalesce(:url, url),
    description = CASE WHEN :has_description THEN :description ELSE description END,
    topics = CASE WHEN :has_topics THEN ARRAY(SELECT jsonb_array_elements_text(:topics))
        ELSE topics END,
    is_active = coalesce(:isActive, is_active),
    disabled_reason = CASE WHEN :isActive THEN NULL ELSE disabled_reason END,
    updated_at = now()
WHERE id = :id
RETURNING id

-- name: remove_endpoint
DELETE FROM hookfleet.endpoints WHERE id = :id RETURNING id

-- name: rotate_endpoint_secret
UPDATE hookfleet.endpoints SET
    secret = :sealed,
    old_secret = CASE WHEN :overlapSeconds::int > 0 THEN secret END,
    old_secret_expires_at = now() + :overlapSeconds::int * interval '1 second',
    updated_at = now()
WHERE id = :id
RETURNING id
