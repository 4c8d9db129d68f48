-- name: outage_view
SELECT id, connection_id AS "connectionId", silent_since AS "silentSince", started_at AS "startedAt",
    ended_at AS "endedAt", ended_at IS NULL AS "isOngoing",
    round(extract(epoch FROM ended_at - started_at) / 60, 2) AS "durationMinutes",
    suspended_at AS "suspendedAt", polling_interval_seconds AS "maxPollingIntervalSeconds",
    polled_count AS "polledCount", missed_count AS "missedCount"
FROM hookfleet.outages

-- name: health_view
SELECT connection.id,
    CASE WHEN integration = 'pancake' THEN hookfleet.outage_state(connection.id) END AS "outageState",
    outage.id AS "outageId", polling_interval_seconds AS "pollingIntervalSeconds",
    next_poll_at AS "nextPollAt", last_webhook_at AS "lastWebhookAt", checked_at AS "checkedAt",
    sources_synced_at AS "sourcesSyncedAt", reconciled_at AS "reconciledAt",
    reconcile_from IS NOT NULL AS "isReconciliationOwed", tags,
    wait.reason AS "waitReason", wait.until AS "retryAt"
FROM hookfleet.connections AS connection
LEFT JOIN LATERAL (VALUES (run_wait_reason, run_waits_until)) AS wait (reason, until)
    ON wait.until > now() - interval '1 minute'
LEFT JOIN hookfleet.pancake_states AS state ON state.connection_id = connection.id
LEFT JOIN hookfleet.outages AS outage ON outage.connection_id = connection.id AND ended_at IS NULL

-- name: kpi_span
-- Each KPI takes these as arguments. An id is made within moments of its row's time, so a range of
-- ids finds the rows through an index that is there anyway.
SELECT since, until, hookfleet.first_id_at(since - interval '1 hour') AS first_id,
    hookfleet.first_id_at(until + interval '1 hour') AS last_id
FROM (
    SELECT coalesce(:from::timestamptz, until - :usual_span::interval) AS since, until
    FROM (SELECT coalesce(:to::timestamptz, now()) AS until) AS given) AS bounds

-- name: kpi_latency
SELECT round((percentile_cont(0.95) WITHIN GROUP (ORDER BY seconds) FILTER (WHERE seconds < 300))::numeric, 3)
        AS "p95Seconds",
    count(*) FILTER (WHERE seconds < 300) AS count,
    count(*) FILTER (WHERE seconds >= 300) AS "droppedCount"
FROM (
    SELECT date_part('epoch', processed_at - received_at) AS seconds
    FROM hookfleet.events
    WHERE id >= :first_id AND id < :last_id AND received_at >= :since AND received_at < :until
        AND status = 'processed' AND NOT is_test AND job_type LIKE 'pancake.%'
    OFFSET 0) AS event

-- name: kpi_response_sla
SELECT round((percentile_cont(0.95) WITHIN GROUP (ORDER BY seconds) / 60)::numeric, 2) AS "p95Minutes",
    count(*) AS count
FROM (
    SELECT hookfleet.business_seconds(ticket.created_at, first_response_at, time_zone, opens_at, closes_at)
        AS seconds
    FROM hookfleet.tickets AS ticket, hookfleet.tenants
    WHERE ticket.id >= :first_id AND ticket.id < :last_id
        AND ticket.created_at >= :since AND ticket.created_at < :until
        AND first_response_at IS NOT NULL AND NOT is_test) AS ticket

-- name: kpi_auto_assign_rate
SELECT round(100.0 * count(*) FILTER (WHERE auto_assigned) / nullif(count(*), 0), 2) AS percent,
    count(*) AS count
FROM hookfleet.tickets
WHERE id >= :first_id AND id < :last_id AND created_at >= :since AND created_at < :until AND NOT is_test

-- name: kpi_success_rate
SELECT round(100.0 * count(*) FILTER (WHERE status = 'processed') / nullif(count(*), 0), 3) AS percent,
    count(*) AS count
FROM hookfleet.events
WHERE id >= :first_id AND id < :last_id AND received_at >= :since AND received_at < :until
    AND NOT is_test AND NOT starts_with(status, 'skipped_')
    AND connection_id = ANY (ARRAY(SELECT id FROM hookfleet.connections WHERE integration = 'pancake'))

-- name: kpi_missed_records
SELECT count(*) FILTER (WHERE origin = 'reconciled') AS count,
    count(*) FILTER (WHERE origin = 'polled') AS "polledCount",
    count(*) FILTER (WHERE origin = 'backfilled') AS "backfilledCount"
FROM hookfleet.recovered_records
WHERE found_at >= :since AND found_at < :until

-- name: kpi_outage_mttr
SELECT round(avg(extract(epoch FROM ended_at - started_at)) / 60, 2) AS minutes, count(*) AS count
FROM hookfleet.outages
WHERE started_at >= :since AND started_at < :until AND ended_at IS NOT NULL
