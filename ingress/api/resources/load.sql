-- name: list_team
SELECT id, name, email FROM hookfleet.resources
WHERE :cursor::uuid IS NULL OR id < :cursor
ORDER BY id DESC LIMIT :most

-- name: read_daily_load
SELECT wanted.number - 1 AS index, load.*
FROM unnest(:resource_id) WITH ORDINALITY AS wanted (id, number),
LATERAL (
    SELECT hookfleet.day_number(day) AS day, (hard_percent * 100)::bigint AS hard,
        (soft_percent * 100)::bigint AS soft, (task_percent * 100)::bigint AS task, classification
    FROM hookfleet.daily_load
    WHERE resource_id = wanted.id AND day BETWEEN :from AND :to OFFSET 0) AS load
ORDER BY index, day

-- name: describe_allocation_shares
SELECT json_agg(json_build_object('id', id, 'type', type, 'percent', trim_scale(share * 0.01),
        'startDate', start_date, 'endDate', end_date, 'justification', justification)
        ORDER BY share DESC, id) AS shares
FROM unnest(:item_id, :share) AS item (id, share) JOIN hookfleet.allocations USING (id)

-- name: describe_task_shares
SELECT json_agg(json_build_object('id', id, 'key', key, 'summary', summary,
        'percent', trim_scale(share * 0.01),
        'estimateHours', trim_scale(round(estimate_seconds / 3600.0, 2)),
        'startDate', start_date, 'dueDate', due_date) ORDER BY share DESC, id) AS shares
FROM unnest(:item_id, :share) AS item (id, share) JOIN hookfleet.external_tasks USING (id)
