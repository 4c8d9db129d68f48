-- name: lock_dead_events
SELECT id, coalesce(auto_retries, 0) AS retries FROM hookfleet.events
WHERE status = 'dead_letter' AND tenant_id = :tenant_id AND id > :after
ORDER BY id LIMIT :most FOR NO KEY UPDATE SKIP LOCKED

-- name: count_event_retries
UPDATE hookfleet.events SET auto_retries = retry.number
FROM unnest(:id, :number) AS retry (id, number)
WHERE events.id = retry.id AND events.id = ANY (:id)

-- name: give_up_on_events
UPDATE hookfleet.events SET status = 'permanently_failed' WHERE id = ANY (:id)

-- name: hide_test_events
UPDATE hookfleet.events SET hidden_at = now() WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.events
    WHERE tenant_id = :tenant_id AND is_test AND hidden_at IS NULL
        AND received_at < now() - make_interval(days => :days)
    LIMIT :most FOR NO KEY UPDATE SKIP LOCKED))

-- name: archive_events
-- Goes on from "WITH shown AS (event_view),", which sees the rows as they were. An event that is
-- dead or being replayed stays, as it is not finished with.
moved AS (
    DELETE FROM hookfleet.events WHERE id = ANY (ARRAY(
        SELECT id FROM hookfleet.events
        WHERE tenant_id = :tenant_id AND id < hookfleet.first_id_at(now() - make_interval(days => :days))
            AND status NOT IN ('dead_letter', 'received')
            AND coalesce(replayed_at, received_at) < now() - make_interval(days => :days)
        ORDER BY id LIMIT :most FOR UPDATE SKIP LOCKED))
    RETURNING tenant_id, id, record_id, headers, body
)
INSERT INTO hookfleet.archived_events (tenant_id, id, record_id, event, headers, body)
SELECT tenant_id, id, record_id, (SELECT to_json(shown) FROM shown WHERE id = moved.id), headers, body
FROM moved
ON CONFLICT DO NOTHING
