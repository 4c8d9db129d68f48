-- name: read_scan
SELECT scan, tags FROM hookfleet.pancake_states WHERE connection_id = :id

-- name: save_scan
UPDATE hookfleet.pancake_states SET scan = :scan WHERE connection_id = :id

-- name: find_new_records
-- The numbers of those that have been neither applied, nor logged, nor just now queued. If one was
-- queued long ago and is still no event, Redis may have lost it. An ignored event may be of another
-- table's record with the same id, and a webhook that could not be read has told us nothing.
SELECT DISTINCT ON (record_id, modified_on) number - 1 AS index
FROM unnest(:record_id, :modified_on) WITH ORDINALITY AS fetched (record_id, modified_on, number)
LEFT JOIN LATERAL (
    (SELECT true FROM hookfleet.lead_records
    WHERE connection_id = :id AND record_id = fetched.record_id
        AND (fetched.modified_on IS NULL OR modified_on >= fetched.modified_on))
    UNION ALL
    (SELECT true FROM hookfleet.events
    WHERE record_id = fetched.record_id AND connection_id = :id
        AND (fetched.modified_on IS NULL OR modified_on >= fetched.modified_on)
        AND status NOT IN ('skipped_duplicate', 'skipped_ignored')
        AND NOT (status = 'parse_error' AND job_type = 'pancake.lead')
        AND NOT (:wants_switched_off AND status = 'skipped_kill_switch'))
    UNION ALL
    (SELECT true FROM hookfleet.recovered_records
    WHERE connection_id = :id AND record_id = fetched.record_id
        AND modified_on = coalesce(fetched.modified_on, '-infinity')
        AND found_at > now() - interval '1 hour')
    LIMIT 1) AS known (is_known) ON true
WHERE is_known IS NULL

-- name: note_recovered
INSERT INTO hookfleet.recovered_records (tenant_id, connection_id, record_id, modified_on, origin)
SELECT :tenant_id::uuid, :id::uuid, record_id, coalesce(modified_on, '-infinity'), :origin
FROM unnest(:record_id, :modified_on) AS found (record_id, modified_on)
ON CONFLICT (connection_id, record_id, modified_on) DO UPDATE SET found_at = now(), origin = excluded.origin
