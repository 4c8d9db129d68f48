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

-- name: expire_idempotency_keys
DELETE FROM hookfleet.idempotency_keys WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM hookfleet.idempotency_keys
    WHERE created_at < now() - make_interval(days => :days)
    LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: expire_task_imports
DELETE FROM hookfleet.task_imports WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.task_imports WHERE created_at < now() - make_interval(days => :days)
    LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: expire_deleted_entities
DELETE FROM hookfleet.entities WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.entities WHERE deleted_at < now() - make_interval(days => :days)
    LIMIT :most FOR UPDATE SKIP LOCKED))

-- name: expire_ticks
DELETE FROM hookfleet.ticks WHERE timer_id = ANY (ARRAY(
    SELECT timer_id FROM hookfleet.ticks
    WHERE NOT is_built_in AND NOT EXISTS (SELECT FROM hookfleet.schedules WHERE id = timer_id)
    LIMIT :most))

-- name: expire_notifications
DELETE FROM hookfleet.notifications WHERE (tenant_id, id) IN (
    SELECT tenants.id, old.id FROM hookfleet.tenants, LATERAL (
        SELECT id FROM hookfleet.notifications
        WHERE tenant_id = tenants.id AND id < hookfleet.first_id_at(now() - make_interval(days => :days))
        ORDER BY id LIMIT :most) AS old
    LIMIT :most)

-- name: expire_audit_entries
DELETE FROM hookfleet.audit_log WHERE (tenant_id, id) IN (
    SELECT tenants.id, old.id FROM hookfleet.tenants, LATERAL (
        SELECT id FROM hookfleet.audit_log
        WHERE tenant_id = tenants.id AND id < hookfleet.first_id_at(now() - make_interval(days => :days))
        ORDER BY id LIMIT :most) AS old
    LIMIT :most)

-- name: expire_archived_events
DELETE FROM hookfleet.archived_events WHERE (tenant_id, id) IN (
    SELECT tenants.id, old.id FROM hookfleet.tenants, LATERAL (
        SELECT id FROM hookfleet.archived_events
        WHERE tenant_id = tenants.id AND id < hookfleet.first_id_at(now() - make_interval(days => :days))
        ORDER BY id LIMIT :most) AS old
    LIMIT :most)

-- name: expire_outages
DELETE FROM hookfleet.outages WHERE id = ANY (ARRAY(
    SELECT id FROM hookfleet.outages
    WHERE id < hookfleet.first_id_at(now() - make_interval(days => :days)) AND ended_at IS NOT NULL
    ORDER BY id LIMIT :most))

-- name: expire_recovered_records
DELETE FROM hookfleet.recovered_records WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM hookfleet.recovered_records WHERE found_at < now() - make_interval(days => :days)
    ORDER BY found_at LIMIT :most FOR UPDATE SKIP LOCKED))
