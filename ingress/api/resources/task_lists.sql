-- First, conditions on the view of tasks. They choose rows and indexes; none grants anything.
-- A set of ids is written as ARRAY(SELECT …), which hides its size. Told that, the planner would
-- read all tasks in order, in the hope of meeting enough of them early.

-- name: is_assigned_to_caller
"assigneeId" = :caller

-- name: is_created_by_caller
"createdBy" = :caller

-- name: is_contributed_to_by_caller
-- Beside a search's candidates it only filters: an index would try each pair of the two sets.
CASE WHEN :candidates::uuid[] IS NULL THEN id = ANY (ARRAY(
        SELECT unnest(coalesce(:contributions::uuid[], ARRAY(SELECT hookfleet.contributed_tasks())))))
    ELSE id IN (SELECT hookfleet.contributed_tasks()) END

-- name: is_only_created_by_caller
"createdBy" = :caller AND "assigneeId" IS DISTINCT FROM :caller

-- name: is_only_contributed_to_by_caller
id = ANY (ARRAY(
        SELECT unnest(coalesce(:contributions::uuid[], ARRAY(SELECT hookfleet.contributed_tasks())))))
    AND "createdBy" IS DISTINCT FROM :caller AND "assigneeId" IS DISTINCT FROM :caller

-- name: is_nearing_deadline
_due_place >= hookfleet.place(now())
    AND _due_place < hookfleet.place(now() + make_interval(mins => :warning_minutes))

-- name: is_past_deadline
_due_place < hookfleet.place(now())

-- name: is_due_before
_due_place < hookfleet.place(:dueBefore)

-- name: holds_words
CASE WHEN :candidates::uuid[] IS NULL THEN _words @@ hookfleet.search_query(:q)
    ELSE id = ANY (ARRAY(SELECT unnest(:candidates))) END

-- name: find_candidates
SELECT count(*) AS count, coalesce(array_agg(id), '{}') AS ids
FROM hookfleet.search_candidates(hookfleet.search_query(:q), :most) AS id

-- name: find_distant_candidates
SELECT array_agg(id) AS ids
FROM hookfleet.distant_candidates(hookfleet.search_query(:q), :cursor, :limit * 20) AS id

-- name: find_board_contributions
-- Those that could be on the board, so that each of its stages need not look at them all.
SELECT coalesce(array_agg(id), '{}') AS ids FROM (
    SELECT id, row_number() OVER (PARTITION BY workflow_stage ORDER BY place DESC) AS number
    FROM hookfleet.tasks
    WHERE id = ANY (ARRAY(SELECT hookfleet.contributed_tasks())) AND NOT is_deleted
        AND (:engagementId::uuid IS NULL OR engagement_id = :engagementId)
        AND (:assigneeId::uuid IS NULL OR assignee_id = :assigneeId)) AS contributed
WHERE number <= :limit + 1
