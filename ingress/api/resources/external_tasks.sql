-- name: external_task_view
SELECT id, connection_id AS "connectionId", issue_id AS "issueId", key, project, summary, status,
    is_done AS "isDone", resource_id AS "resourceId", assignee_ids AS "assigneeIds",
    assignee_email AS "assigneeEmail", assignee_name AS "assigneeName",
    resource_id IS NULL AND is_assigned AS unmatched,
    trim_scale(round(estimate_seconds / 3600.0, 2)) AS "estimateHours",
    start_date AS "startDate", due_date AS "dueDate", unreadable,
    CASE
        WHEN deleted_at IS NOT NULL THEN 'deleted'
        WHEN is_done THEN 'done'
        WHEN unreadable <> '{}' THEN 'unreadable'
        WHEN NOT is_assigned THEN 'unassigned'
        WHEN resource_id IS NULL THEN 'unmatched'
        WHEN coalesce(estimate_seconds, 0) = 0 THEN 'unestimated'
        WHEN due_date IS NULL THEN 'undated'
        WHEN load_days IS NULL THEN 'too_long'
    END AS "noLoadReason",
    deleted_at IS NOT NULL AS deleted, deleted_at AS "deletedAt", modified_on AS "modifiedOn"
FROM hookfleet.external_tasks,
LATERAL (SELECT assignee_ids <> '{}' OR assignee_email IS NOT NULL AS is_assigned) AS assignee
