-- name: note_last_webhook
-- Ids are in the order of arrival, so this reads only the tenant's events since the connection's
-- last webhook, and of those none from over an hour before the last look, or over a day ago.
UPDATE hookfleet.pancake_states AS state SET checked_at = now(), last_webhook_at = coalesce((
    SELECT received_at FROM hookfleet.events
    WHERE tenant_id = :tenant_id AND connection_id = :id AND job_type = 'pancake.lead' AND NOT is_test
        AND id >= hookfleet.first_id_at(greatest(state.last_webhook_at - interval '1 s',
            state.checked_at - interval '1 hour', now() - interval '1 day'))
    ORDER BY id DESC LIMIT 1), last_webhook_at)
WHERE connection_id = :id

-- name: end_outage
UPDATE hookfleet.outages AS outage SET next_poll_at = NULL, ended_at = greatest(started_at, coalesce((
    SELECT received_at FROM hookfleet.events
    WHERE tenant_id = :tenant_id AND connection_id = :id AND job_type = 'pancake.lead' AND NOT is_test
        AND id >= hookfleet.first_id_at(outage.silent_since) AND received_at > outage.silent_since
    ORDER BY id LIMIT 1), last_webhook_at))
FROM hookfleet.pancake_states AS state
WHERE outage.connection_id = :id AND state.connection_id = :id AND ended_at IS NULL
    AND last_webhook_at > silent_since

-- name: start_outage
-- Only within business hours, and only their silence counts.
INSERT INTO hookfleet.outages (tenant_id, connection_id, silent_since, started_at)
SELECT tenant_id, connection_id, last_webhook_at, now()
FROM hookfleet.pancake_states JOIN hookfleet.tenants ON tenants.id = tenant_id
WHERE connection_id = :id AND last_webhook_at IS NOT NULL
    AND hookfleet.business_seconds(now(), now() + interval '1 s', time_zone, opens_at, closes_at) > 0
    AND hookfleet.business_seconds(last_webhook_at, :heard_until, time_zone, opens_at, closes_at)
        >= :silence_seconds::int
ON CONFLICT (connection_id) WHERE ended_at IS NULL DO NOTHING
RETURNING id, hookfleet.microseconds(date_trunc('second', silent_since)) AS silent_since_us

-- name: suspect_suspension
UPDATE hookfleet.outages SET suspended_at = coalesce(suspended_at, now())
WHERE connection_id = :id AND ended_at IS NULL
    AND least(last_found_at, :heard_until) >= first_found_at + interval '30 minutes'

-- name: read_outage_state
SELECT hookfleet.outage_state(:id) AS state
