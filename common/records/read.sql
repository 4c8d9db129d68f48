-- name: load_record_types
SELECT id, project_id, key, base_key, schema -> 'fields' AS fields FROM hookfleet.record_types
WHERE tenant_id = coalesce(:tenant_id, hookfleet.current_tenant_id())
ORDER BY key

-- name: load_change
SELECT tenant_id, project_id, status, job_id IS NOT NULL AS is_ordered FROM hookfleet.changes WHERE id = :id

-- name: load_targets
SELECT record_type_key FROM hookfleet.change_targets WHERE change_id = :id ORDER BY id

-- name: load_operations
SELECT op.id, record_type_key, op_type, payload
FROM hookfleet.change_targets AS target
JOIN hookfleet.patch_ops AS op ON op.target_id = target.id
WHERE change_id = :id AND executed_at IS NULL
ORDER BY position

-- name: find_misfit
-- A date is what timestamp_parse() takes.
SELECT id
FROM hookfleet.entities,
    LATERAL (VALUES (synced -> :name::text), (overrides -> :name::text -> 'value')) AS held (value)
WHERE record_type_id = :type_id AND deleted_at IS NULL AND value <> 'null' AND CASE :type::text
    WHEN 'date' THEN CASE
        WHEN value #>> '{}' !~ ('^(?!0000)[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])'
            || '([Tt ]([01][0-9]|2[0-3]):[0-5][0-9](:([0-5][0-9]|60)([.,][0-9]+)?)?'
            || '( ?([Zz]|UTC|[+-]([01][0-9]|2[0-3])(:?[0-5][0-9])?))?)?$') THEN true
        ELSE substr(value #>> '{}', 9, 2)::int
            > extract(day FROM (left(value #>> '{}', 8) || '01')::date + interval '1 month -1 day') END
    ELSE jsonb_typeof(value) <> :type END
LIMIT 1
