-- All but the last of these are conditions on the view of tasks. They choose rows and indexes;
-- none of them grants anything.

-- name: is_assigned_to_caller
"assigneeId" = :caller

-- name: is_created_by_caller
"createdBy" = :caller

-- name: is_contributed_to_by_caller
id = ANY (ARRAY(SELECT hookfleet.contributed_tasks()))

-- name: is_only_created_by_caller
"createdBy" = :caller AND "assigneeId" IS DISTINCT FROM :caller

-- name: is_only_contributed_to_by_caller
id = ANY (ARRAY(SELECT hookfleet.contributed_tasks()))
    AND "createdBy" IS DISTINCT FROM :caller AND "assigneeId" IS DISTINCT FROM :caller

-- name: is_nearing_deadline
_due_place >= hookfleet.place(now())
    AND _due_place < hookfleet.place(now() + make_interval(mins => :warning_minutes))

-- name: is_past_deadline
_due_place < hookfleet.place(now())

-- name: is_due_before
_due_place < hookfleet.place(:dueBefore)

-- name: holds_words
_words @@ hookfleet.search_query(:q)

-- name: is_candidate
id IN (SELECT unnest(:candidates::uuid[]))

-- name: find_candidates
SELECT count(*) AS count, coalesce(array_agg(id), '{}') AS ids
FROM hookfleet.search_candidates(hookfleet.search_query(:q), :most) AS id
