-- name: read_postgres_clock
SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint AS now_us

-- name: measure_outbox
SELECT count(*) AS jobs, extract(epoch FROM now() - min(added_at))::bigint AS oldest_s
FROM hookfleet.outbox
