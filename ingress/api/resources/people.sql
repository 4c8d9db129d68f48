-- name: person_view
SELECT id, name, email, trim_scale(weekly_hours) AS "capacityHoursPerWeek",
    ARRAY(SELECT external_id FROM hookfleet.resource_ids
        WHERE resource_id = resource.id ORDER BY position) AS "externalIds",
    created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.resources AS resource

-- name: lock_roster
SELECT pg_advisory_xact_lock(hookfleet.roster_lock(hookfleet.current_tenant_id()))

-- name: create_person
INSERT INTO hookfleet.resources (name, email, weekly_hours)
VALUES (:name, :email, coalesce(:capacityHoursPerWeek::numeric, 40))
RETURNING id

-- name: change_person
UPDATE hookfleet.resources SET
    name = coalesce(:name, name),
    email = CASE WHEN :has_email THEN :email ELSE email END,
    weekly_hours = CASE WHEN :has_capacityHoursPerWeek
        THEN coalesce(:capacityHoursPerWeek::numeric, 40) ELSE weekly_hours END,
    updated_at = now()
WHERE id = :id

-- name: remove_person
DELETE FROM hookfleet.resources WHERE id = :id

-- name: drop_external_ids
DELETE FROM hookfleet.resource_ids WHERE resource_id = :id

-- name: add_external_ids
INSERT INTO hookfleet.resource_ids (resource_id, external_id, position)
SELECT :id, external_id, min(position)
FROM jsonb_array_elements_text(:externalIds) WITH ORDINALITY AS given (external_id, position)
GROUP BY external_id

-- name: match_tasks_anew
-- Those that were this person's, and those that may now be.
WITH candidate AS MATERIALIZED (
    SELECT task.id, matched.resource_id
    FROM hookfleet.external_tasks AS task,
        hookfleet.match_assignee(tenant_id, assignee_ids, assignee_email) AS matched
    WHERE task.resource_id = :id
        OR assignee_ids && ARRAY(SELECT external_id FROM hookfleet.resource_ids WHERE resource_id = :id)
        OR lower(assignee_email COLLATE "default") = lower(:email)
)
UPDATE hookfleet.external_tasks AS task SET resource_id = candidate.resource_id
FROM candidate WHERE task.id = candidate.id AND task.resource_id IS DISTINCT FROM candidate.resource_id
