-- name: read_timetable_version
SELECT version FROM hookfleet.timetable_version

-- name: list_timers
-- Goes on from "WITH built_in AS (cron_view)".
SELECT timer.*, hookfleet.microseconds(greatest(active_since, scheduled_at)) AS after_us
FROM (
    SELECT schedule.id, tenant_id, slug AS tenant, coalesce(job ->> 'queue', 'default') AS queue,
        cron, schedule.time_zone, job::text, catch_up, active_since, false AS is_built_in
    FROM hookfleet.schedules AS schedule JOIN hookfleet.tenants ON tenants.id = tenant_id
    WHERE enabled
    UNION ALL
    SELECT id, _tenant_id, _tenant, queue, cron, "timeZone", _job, "catchUp", _active_since, true
    FROM built_in WHERE enabled
) AS timer
LEFT JOIN hookfleet.ticks ON timer_id = timer.id
ORDER BY queue COLLATE "C"

-- name: save_ticks
INSERT INTO hookfleet.ticks (timer_id, tenant_id, is_built_in, scheduled_at, job_id)
SELECT * FROM unnest(:timer_id, :tenant_id, :is_built_in, :scheduled_at, :job_id) ORDER BY 1
ON CONFLICT (timer_id) DO UPDATE SET scheduled_at = excluded.scheduled_at, job_id = excluded.job_id
WHERE ticks.scheduled_at < excluded.scheduled_at
