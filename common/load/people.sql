-- name: read_load_people
SELECT wanted.number - 1 AS index, person.*
FROM unnest(:resource_id) WITH ORDINALITY AS wanted (id, number),
LATERAL (
    SELECT (weekly_hours * 100)::bigint AS weekly_hours, config
    FROM hookfleet.resources JOIN hookfleet.modules USING (tenant_id)
    WHERE id = wanted.id AND key = 'resource_intelligence' LIMIT 1) AS person

-- name: read_load_items
-- A `kind` is an enum load_kind.
SELECT wanted.number - 1 AS index, item.id, kind, amount,
    hookfleet.day_number(first) AS start, hookfleet.day_number(last) AS end
FROM (
    SELECT id, days::datemultirange, number
    FROM unnest(:resource_id, :days) WITH ORDINALITY AS given (id, days, number) OFFSET 0
) AS wanted,
LATERAL (
    SELECT id, (type = 'SOFT')::int AS kind, (percent * 100)::bigint AS amount,
        start_date AS first, end_date AS last
    FROM hookfleet.allocations
    WHERE resource_id = wanted.id AND type <> 'GHOST' AND daterange(start_date, end_date, '[]') && days
    UNION ALL
    SELECT id, 2, estimate_seconds, start_date, due_date FROM hookfleet.external_tasks
    WHERE resource_id = wanted.id AND hookfleet.stretched(load_days) && days
    OFFSET 0) AS item
