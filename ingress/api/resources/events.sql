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

-- name: event_search
-- A condition on the view. No index serves it, so it looks back a week unless told otherwise.
id >= hookfleet.first_id_at(coalesce(:from::timestamptz - interval '1 hour',
    coalesce(:to::timestamptz, now()) - interval '7 days'))
AND EXISTS (
    SELECT FROM hookfleet.events AS event
    LEFT JOIN hookfleet.accounts AS account ON account.id = event.account_id
    WHERE event.id = shown.id AND (
        position(convert_to(:q::text, 'UTF8') IN event.body) > 0
        OR strpos(lower(concat_ws(E'\n', event.id, event.record_id COLLATE "default",
            event.error_message, account.display_name)), lower(:q::text)) > 0
        OR (:q::text ~ '^[+(0 ]*[1-9][0-9 ().-]{5,}$'
            AND strpos(account.normalized_phone, ltrim(regexp_replace(:q::text, '\D', '', 'g'), '0')) > 0))
    OFFSET 0)
