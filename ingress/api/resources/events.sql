-- name: event_request
SELECT headers, body FROM hookfleet.events WHERE id = :id

-- name: choose_one_event
SELECT :id::uuid AS id

-- name: choose_listed_events
SELECT DISTINCT id::uuid FROM jsonb_array_elements_text(:eventIds) AS id
