-- name: schedule_view
SELECT id, name, cron, time_zone AS "timeZone", job, enabled, catch_up AS "catchUp",
    scheduled_at AS "lastRunAt", job_id AS "lastJobId",
    (SELECT state FROM hookfleet.jobs WHERE jobs.id = job_id) AS "lastJobState",
    created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.schedules LEFT JOIN hookfleet.ticks ON timer_id = id

-- name: lock_schedule
SELECT FROM hookfleet.schedules WHERE id = :id FOR UPDATE

-- name: create_schedule
INSERT INTO hookfleet.schedules (name, cron, time_zone, job, enabled, catch_up)
VALUES (:name, :cron, coalesce(:timeZone, (SELECT time_zone FROM hookfleet.tenants)), :job, :enabled,
    :catchUp)
RETURNING id

-- name: change_schedule
-- Nothing is owed from before it was given these times, or from while it was off.
UPDATE hookfleet.schedules SET
    name = coalesce(:name, name), cron = coalesce(:cron, cron),
    time_zone = coalesce(:timeZone, time_zone), job = coalesce(:job, job),
    enabled = coalesce(:enabled, enabled), catch_up = coalesce(:catchUp, catch_up),
    active_since = CASE WHEN cron <> :cron OR time_zone <> :timeZone OR NOT enabled
        THEN now() ELSE active_since END,
    updated_at = now()
WHERE id = :id
RETURNING id

-- name: remove_schedule
DELETE FROM hookfleet.schedules WHERE id = :id RETURNING id
