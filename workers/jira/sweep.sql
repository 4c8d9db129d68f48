-- name: list_sweepable_tasks
-- A webhook may tell of an issue that the account may not see. So the sweep judges only those of
-- the polled projects, and those that the account has seen, unless they are done and not polled.
-- Where no project is named, the polled ones are those in which the account has seen an issue.
SELECT issue_id, deleted_at IS NOT NULL AS is_deleted,
    is_polled OR was_fetched AND (:projects::jsonb = '[]' OR NOT is_done) AS is_expected
FROM hookfleet.external_tasks,
LATERAL (SELECT CASE WHEN :projects::jsonb = '[]'
    THEN project IN (SELECT DISTINCT project FROM hookfleet.external_tasks
        WHERE connection_id = :connection_id AND was_fetched)
    ELSE upper(:projects::jsonb::text)::jsonb ? project END AS is_polled) AS scope
WHERE connection_id = :connection_id AND issue_id > :after
ORDER BY issue_id LIMIT 5000
