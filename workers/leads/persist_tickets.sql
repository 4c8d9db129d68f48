-- name: read_telesales
SELECT wanted.number - 1 AS index, member.user_id
FROM unnest(:tenant_id, :id) WITH ORDINALITY AS wanted (tenant_id, id, number),
LATERAL (
    SELECT user_id, position FROM hookfleet.branch_telesales
    WHERE branch_id = wanted.id AND tenant_id = wanted.tenant_id OFFSET 0) member
WHERE (SELECT is_active FROM hookfleet.users WHERE id = member.user_id AND tenant_id = wanted.tenant_id)
ORDER BY wanted.number, member.position, member.user_id

-- name: lock_rotations
SELECT wanted.number - 1 AS index, branch.turn
FROM (
    SELECT * FROM unnest(:tenant_id, :id) WITH ORDINALITY AS given (tenant_id, id, number)
    ORDER BY id) wanted,
LATERAL (
    SELECT turn FROM hookfleet.branches WHERE id = wanted.id AND tenant_id = wanted.tenant_id
    FOR NO KEY UPDATE) branch

-- name: advance_rotations
UPDATE hookfleet.branches SET turn = (:turn)[array_position(:id, id)] WHERE id = ANY (:id)

-- name: insert_tickets
-- A log begins with its ticket's id, which is older than that of any later entry.
WITH ticket AS (
    INSERT INTO hookfleet.tickets (
        id, tenant_id, account_id, event_id, branch_id, assignee_id, auto_assigned, due_at, is_test,
        reason, note)
    SELECT unnest(:id), unnest(:tenant_id), unnest(:account_id), unnest(:event_id),
        unnest(:branch_id), unnest(:assignee_id), unnest(:auto_assigned), unnest(:due_at),
        unnest(:is_test), unnest(:reason), unnest(:note)
    RETURNING id, tenant_id, assignee_id, status)
INSERT INTO hookfleet.ticket_log (ticket_id, id, tenant_id, assignee_id, status, action)
SELECT id, id, tenant_id, assignee_id, status, 'created' FROM ticket
