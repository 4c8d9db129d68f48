-- name: allocation_view
SELECT id, resource_id AS "resourceId", type, trim_scale(percent) AS percent,
    start_date AS "startDate", end_date AS "endDate", justification,
    created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.allocations

-- name: lock_allocation
-- The roster comes first, as it does for whoever removes a person with their allocations.
SELECT FROM hookfleet.allocations
WHERE (SELECT true FROM pg_advisory_xact_lock_shared(hookfleet.roster_lock(hookfleet.current_tenant_id())))
    AND id = :id
FOR NO KEY UPDATE

-- name: lock_allocated_person
SELECT FROM hookfleet.resources WHERE id = :resourceId FOR NO KEY UPDATE

-- name: create_allocation
INSERT INTO hookfleet.allocations (resource_id, type, percent, start_date, end_date, justification)
VALUES (:resourceId, :type, :percent, :startDate, :endDate, :justification)
RETURNING id

-- name: change_allocation
UPDATE hookfleet.allocations SET
    resource_id = :resourceId, type = :type, percent = :percent, start_date = :startDate,
    end_date = :endDate, justification = :justification, updated_at = now()
WHERE id = :id
RETURNING id

-- name: remove_allocation
DELETE FROM hookfleet.allocations WHERE id = :id RETURNING id
