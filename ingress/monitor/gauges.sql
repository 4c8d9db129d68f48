-- Each gives a row for each series: its labels as a JSON object, and its value.

-- name: gauge_outbox_oldest_age
SELECT '{}' AS labels, coalesce(extract(epoch FROM now() - min(added_at)), 0) AS value
FROM (SELECT added_at FROM hookfleet.outbox LIMIT 10000) AS sample

-- name: gauge_failed_events
SELECT json_build_object('status', wanted) AS labels,
    (SELECT count(*) FROM hookfleet.events WHERE status = wanted AND status <> 'processed') AS value
FROM unnest(ARRAY['dead_letter', 'permanently_failed']) AS wanted

-- name: gauge_connections
SELECT json_build_object('integration', integration, 'status', status, 'cause', status_cause) AS labels,
    count(*) AS value
FROM hookfleet.connections WHERE status <> 'DISCONNECTED' GROUP BY integration, status, status_cause

-- name: gauge_last_syncs
SELECT json_build_object('integration', integration, 'status', last_sync ->> 'status') AS labels,
    count(*) AS value
FROM hookfleet.connections WHERE last_sync IS NOT NULL AND hookfleet.is_live(status)
GROUP BY integration, last_sync ->> 'status'

-- name: gauge_load_oldest_change_age
-- An id begins with the milliseconds at which it was made.
SELECT '{}' AS labels, coalesce((
    SELECT greatest(extract(epoch FROM now())
        - ('x' || left(replace(id::text, '-', ''), 12))::bit(48)::bigint / 1000.0, 0)
    FROM hookfleet.load_changes ORDER BY id LIMIT 1), 0) AS value

-- name: gauge_outages
-- That of a paused or disconnected connection is not watched, and so would never end.
SELECT '{}' AS labels, count(*) AS value
FROM hookfleet.outages JOIN hookfleet.connections ON connections.id = connection_id
WHERE ended_at IS NULL AND hookfleet.is_live(status)

-- name: gauge_polling_interval
SELECT '{}' AS labels, coalesce(max(polling_interval_seconds), 0) AS value
FROM hookfleet.outages JOIN hookfleet.connections ON connections.id = connection_id
WHERE ended_at IS NULL AND hookfleet.is_live(status)

-- name: gauge_outage_mttr
SELECT '{}' AS labels, avg(extract(epoch FROM ended_at - started_at)) AS value
FROM hookfleet.outages WHERE id >= hookfleet.first_id_at(now() - interval '30 days')

-- name: gauge_missed_records
SELECT '{}' AS labels, count(*) AS value FROM hookfleet.recovered_records
WHERE found_at > now() - interval '1 day' AND origin = 'reconciled'

-- name: gauge_auto_assigned
SELECT '{}' AS labels, avg(auto_assigned::int) AS value
FROM (SELECT auto_assigned, is_test FROM hookfleet.tickets ORDER BY id DESC LIMIT 10000) AS latest
WHERE NOT is_test

-- name: gauge_first_response
SELECT '{}' AS labels, percentile_cont(0.95) WITHIN GROUP (ORDER BY
    hookfleet.business_seconds(latest.created_at, first_response_at, time_zone, opens_at, closes_at)) AS value
FROM (SELECT tenant_id, created_at, first_response_at, is_test FROM hookfleet.tickets
    ORDER BY id DESC LIMIT 10000) AS latest
JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE first_response_at IS NOT NULL AND NOT is_test

-- name: gauge_awaiting_authorization
SELECT '{}' AS labels, count(*) AS value FROM hookfleet.connections
WHERE status = 'PENDING_AUTHORIZATION' AND created_at < now() - interval '1 hour'
