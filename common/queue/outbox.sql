-- name: add_to_outbox
INSERT INTO hookfleet.outbox (queue, tenant, job, body)
SELECT :queue, tenant, job::json, body FROM unnest(:tenant, :job, :body) AS added (tenant, job, body)

-- name: list_outbox_tenants
-- One index probe for each tenant, however many rows it has.
WITH RECURSIVE found (tenant) AS (
    SELECT min(tenant) FROM hookfleet.outbox
    UNION ALL
    SELECT (SELECT min(tenant) FROM hookfleet.outbox WHERE tenant > found.tenant)
    FROM found WHERE tenant IS NOT NULL
)
SELECT tenant FROM found WHERE tenant IS NOT NULL ORDER BY tenant < :first, tenant

-- name: await_outbox_turn
-- One relay at a time for each tenant keeps its jobs in order.
SELECT true AS ours FROM pg_advisory_xact_lock(hashtext('hookfleet.outbox'), hashtext(:tenant))

-- name: try_outbox_turn
SELECT pg_try_advisory_xact_lock(hashtext('hookfleet.outbox'), hashtext(:tenant)) AS ours

-- name: end_frozen_relay
-- One that froze while its rows were on the way to it is beyond every timeout that Postgres has.
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user
    AND wait_event IN ('ClientRead', 'ClientWrite')
    AND state_change < clock_timestamp() - :idle_ms * interval '1 ms'
    AND pid IN (
        SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted
            AND classid = hashtext('hookfleet.outbox')::oid AND objid = hashtext(:tenant)::oid)

-- name: take_from_outbox
-- Up to 1,000 rows, and no more once they come to 4 MiB. Those of a queue that is stuck stay.
WITH oldest AS (
    SELECT position, queue, coalesce(octet_length(body), 0) + pg_column_size(job) AS size
    FROM hookfleet.outbox WHERE tenant = :tenant ORDER BY position LIMIT 1000
), weighed AS (
    SELECT position, sum(size) OVER (ORDER BY position) - size AS size_before FROM oldest
    WHERE NOT :stuck::jsonb ? queue
), taken AS (
    DELETE FROM hookfleet.outbox
    WHERE tenant = :tenant
        AND position = ANY (ARRAY(SELECT position FROM weighed WHERE size_before < 4 << 20))
    RETURNING *
)
SELECT position, queue, job, body, hookfleet.microseconds(run_at) AS due_us
FROM taken ORDER BY queue, position

-- name: delete_from_outbox
DELETE FROM hookfleet.outbox WHERE tenant = :tenant AND position = ANY (:position)
