-- name: share_rosters
SELECT pg_advisory_xact_lock_shared(lock)
FROM (SELECT DISTINCT hookfleet.roster_lock(id) AS lock FROM unnest(:tenant_id) AS id ORDER BY 1) AS locks

-- name: lock_external_tasks
SELECT wanted.number - 1 AS index, task.*
FROM unnest(:connection_id, :issue_id) WITH ORDINALITY AS wanted (connection_id, issue_id, number),
LATERAL (
    SELECT id, key, summary, status, is_done, estimate_seconds, assignee_email, assignee_name,
        nullif(array_to_string(assignee_ids, E'\n'), '') AS assignee_ids,
        hookfleet.day_number(start_date) AS start, hookfleet.day_number(due_date) AS due,
        unreadable, versions, was_fetched, hookfleet.microseconds(modified_on) AS updated_us,
        hookfleet.microseconds(deleted_at) AS deleted_us, hookfleet.microseconds(tombstone) AS tombstone_us
    FROM hookfleet.external_tasks
    WHERE connection_id = wanted.connection_id AND issue_id = wanted.issue_id
    FOR NO KEY UPDATE) AS task

-- name: write_external_tasks
-- A row that was read has its own id, and is updated. The rest are new.
INSERT INTO hookfleet.external_tasks (
    id, tenant_id, connection_id, issue_id, key, summary, status, is_done, assignee_ids,
    assignee_email, assignee_name, resource_id, estimate_seconds, start_date, due_date, unreadable,
    versions, was_fetched, modified_on, deleted_at, tombstone)
SELECT id, tenant_id, connection_id, issue_id, key, summary, status, is_done, ids,
    assignee_email, assignee_name, resource_id, nullif(estimate_seconds, 0),
    hookfleet.numbered_day(nullif(start, :no_date::bigint)),
    hookfleet.numbered_day(nullif(due, :no_date::bigint)),
    unreadable::text[], versions::bigint[], was_fetched, modified_on, deleted_at, tombstone
FROM unnest(:id, :tenant_id, :connection_id, :issue_id, :key, :summary, :status, :is_done,
    :assignee_ids, :assignee_email, :assignee_name, :estimate_seconds, :start, :due, :unreadable,
    :versions, :was_fetched, :modified_on, :deleted_at, :tombstone)
    AS task (id, tenant_id, connection_id, issue_id, key, summary, status, is_done,
        assignee_ids, assignee_email, assignee_name, estimate_seconds, start, due, unreadable,
        versions, was_fetched, modified_on, deleted_at, tombstone),
    LATERAL (SELECT coalesce(string_to_array(assignee_ids, E'\n'), '{}') AS ids) AS assignee,
    hookfleet.match_assignee(tenant_id, ids, assignee_email)
ON CONFLICT (id) DO UPDATE SET
    key = excluded.key, summary = excluded.summary, status = excluded.status,
    is_done = excluded.is_done, assignee_ids = excluded.assignee_ids,
    assignee_email = excluded.assignee_email, assignee_name = excluded.assignee_name,
    resource_id = excluded.resource_id, estimate_seconds = excluded.estimate_seconds,
    start_date = excluded.start_date, due_date = excluded.due_date,
    unreadable = excluded.unreadable, versions = excluded.versions,
    was_fetched = excluded.was_fetched, modified_on = excluded.modified_on,
    deleted_at = excluded.deleted_at, tombstone = excluded.tombstone
