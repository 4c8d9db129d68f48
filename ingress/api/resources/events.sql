-- name: event_request
SELECT headers, body FROM hookfleet.events WHERE id = :id

-- name: choose_one_event
SELECT :id::uuid AS id

-- name: choose_listed_events
SELECT DISTINCT id::uuid FROM jsonb_array_elements_text(:eventIds) AS id

-- name: mark_event
WITH marked AS (
    UPDATE hookfleet.events SET is_test = :isTest WHERE id = :id RETURNING id, ticket_id
), ticket AS (
    UPDATE hookfleet.tickets SET is_test = :isTest, updated_at = now()
    WHERE id = (SELECT ticket_id FROM marked)
)
SELECT id FROM marked

-- name: archived_event_view
SELECT id, record_id AS "recordId", archived_at AS "archivedAt", event AS _event
FROM hookfleet.archived_events

-- name: archived_request
SELECT headers, body FROM hookfleet.archived_events WHERE id = :id
