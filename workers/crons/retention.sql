-- Each deletes up to :most rows that are older than :days, and finds them through an index.

-- name: expire_jobs
WITH expired AS (
    SELECT id FROM hookfleet.jobs
    WHERE id < hookfleet.first_id_at(now() - make_interval(days => :days))
        AND finished_at < now() - make_interval(days => :days)
    ORDER BY id LIMIT :most FOR UPDATE SKIP LOCKED
), attempts AS (
    DELETE FROM hookfleet.job_attempts WHERE job_id = ANY (ARRAY(SELECT id FROM expired))
)
DELETE FROM hookfleet.jobs WHERE id = ANY (ARRAY(SELECT id FROM expired))

-- name: expire_deliveries
DELETE FROM hookfleet.deliveries WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.deliveries
    WHERE id < hookfleet.first_id_at(now() - make_interval(days => :days))
        AND finished_at < now() - make_interval(days => :days)
    ORDER BY id LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: expire_rejected_events
DELETE FROM hookfleet.events WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.events
    WHERE status IN ('auth_failed', 'ip_blocked') AND received_at < now() - make_interval(days => :days)
    LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: expire_ticks
DELETE FROM hookfleet.ticks WHERE timer_id = ANY (ARRAY(
    SELECT timer_id FROM hookfleet.ticks
    WHERE NOT is_built_in AND NOT EXISTS (SELECT FROM hookfleet.schedules WHERE id = timer_id)
    LIMIT :most))
