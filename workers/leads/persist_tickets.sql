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
