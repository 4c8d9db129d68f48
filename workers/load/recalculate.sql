-- name: lock_changed_people
-- A person's recalculations take turns, and each reads only once its turn has come.
SELECT FROM hookfleet.resources
WHERE id = ANY (ARRAY(SELECT resource_id FROM hookfleet.load_changes WHERE id = ANY (:change_id)))
ORDER BY id FOR NO KEY UPDATE

-- name: take_load_changes
WITH taken AS (
    DELETE FROM hookfleet.load_changes WHERE resource_id = ANY (ARRAY(
        SELECT resource_id FROM hookfleet.load_changes WHERE id = ANY (:change_id)))
    RETURNING *
)
SELECT tenant_id, resource_id,
    range_agg(CASE WHEN config ? 'workingDays' THEN hookfleet.stretched(span) ELSE span END) AS days
FROM taken JOIN hookfleet.modules USING (tenant_id), unnest(days) AS span
WHERE key = 'resource_intelligence'
GROUP BY 1, 2

-- name: write_load
-- Makes each person's `days` hold these runs and nothing else, and writes only what differs.
-- Returns those who have days that have just become critical, with the worst of them.
WITH person AS MATERIALIZED (
    SELECT tenant_id, resource_id, days::datemultirange, number - 1 AS index
    FROM unnest(:tenant_id, :resource_id, :days) WITH ORDINALITY AS given (tenant_id, resource_id, days, number)
), fresh AS (
    SELECT tenant_id, resource_id, lower(span) + step AS day, run.classification,
        hard * 0.01 AS hard_percent, soft * 0.01 AS soft_percent, task * 0.01 AS task_percent
    FROM person,
    LATERAL jsonb_to_recordset((:runs)[index + 1])
        AS run (first int, last int, hard bigint, soft bigint, task bigint, classification text),
    unnest(days * datemultirange(daterange(
        hookfleet.numbered_day(first), hookfleet.numbered_day(last), '[]'))) AS span,
    generate_series(0, upper(span) - lower(span) - 1) AS step
), stored AS (
    SELECT load.* FROM person, unnest(days) AS span,
    LATERAL (
        SELECT ctid AS place, * FROM hookfleet.daily_load
        WHERE resource_id = person.resource_id AND day >= coalesce(lower(span), '-infinity')
            AND day < coalesce(upper(span), 'infinity') OFFSET 0) AS load
), differing AS MATERIALIZED (
    SELECT fresh.*, place, stored.classification AS was
    FROM fresh FULL JOIN stored USING (resource_id, day)
    WHERE (fresh.hard_percent, fresh.soft_percent, fresh.task_percent, fresh.classification)
        IS DISTINCT FROM
        (stored.hard_percent, stored.soft_percent, stored.task_percent, stored.classification)
), emptied AS (
    DELETE FROM hookfleet.daily_load
    WHERE ctid = ANY (ARRAY(SELECT place FROM differing WHERE day IS NULL))
), written AS (
    INSERT INTO hookfleet.daily_load
        (tenant_id, resource_id, day, hard_percent, soft_percent, task_percent, classification)
    SELECT tenant_id, resource_id, day, hard_percent, soft_percent, task_percent, classification
    FROM differing WHERE day IS NOT NULL ORDER BY resource_id, day
    ON CONFLICT (resource_id, day) DO UPDATE SET
        hard_percent = excluded.hard_percent, soft_percent = excluded.soft_percent,
        task_percent = excluded.task_percent, classification = excluded.classification
)
SELECT DISTINCT ON (resource_id) tenant_id, resource_id, hookfleet.day_number(day) AS day,
    (100 * (hard_percent + task_percent))::bigint AS percent,
    count(*) OVER (PARTITION BY resource_id) AS day_count,
    (SELECT name FROM hookfleet.resources WHERE id = resource_id)
FROM differing WHERE classification = 'CRITICAL' AND was IS DISTINCT FROM 'CRITICAL'
ORDER BY resource_id, hard_percent + task_percent DESC, differing.day

-- name: queue_waiting_changes
INSERT INTO hookfleet.outbox (tenant, queue, job)
SELECT slug, 'sync', hookfleet.recalculation_job(slug, latest.id)
FROM (
    SELECT DISTINCT ON (resource_id) id, tenant_id FROM hookfleet.load_changes
    WHERE tenant_id = :tenant_id OR :tenant_id IS NULL AND id < hookfleet.first_id_at(now() - interval '1 minute')
    ORDER BY resource_id, id DESC
) AS latest JOIN hookfleet.tenants ON tenants.id = tenant_id
