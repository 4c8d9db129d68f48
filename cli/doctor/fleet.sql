-- name: read_postgres_clock
SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint AS now_us

-- name: measure_outbox
SELECT count(*) AS jobs, extract(epoch FROM now() - min(added_at))::bigint AS oldest_s
FROM hookfleet.outbox

-- name: measure_timers
SELECT (SELECT count(*) FROM hookfleet.schedules WHERE enabled) AS schedules,
    coalesce((SELECT max(scheduled_at) FROM hookfleet.ticks), min(created_at))
        < now() - interval '1 hour' AS is_overdue
FROM hookfleet.crons WHERE enabled
