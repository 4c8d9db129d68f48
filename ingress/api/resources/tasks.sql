-- name: task_view
SELECT id, title, description, status, workflow_stage AS "workflowStage", priority,
    assignee_id AS "assigneeId", engagement_id AS "engagementId", sla_deadline AS "slaDeadline",
    work_item_type AS "workItemType", work_item_id AS "workItemId", source,
    created_by AS "createdBy", updated_by AS "updatedBy", completed_by AS "completedBy",
    created_at AS "createdAt", updated_at AS "updatedAt", completed_at AS "completedAt",
    is_deleted AS "isDeleted", place AS _place, due_place AS _due_place, words AS _words
FROM hookfleet.tasks

-- name: lock_task
-- Row security lets a caller lock only what they may edit.
SELECT FROM hookfleet.tasks WHERE id = :id FOR NO KEY UPDATE

-- name: create_task
INSERT INTO hookfleet.tasks (title, description, assignee_id, engagement_id, status, workflow_stage,
    priority, sla_deadline, work_item_type, work_item_id, source)
VALUES (:title, :description, :assigneeId, :engagementId,
    coalesce(:status, hookfleet.status_of(:workflowStage), 'pending'),
    coalesce(:workflowStage, hookfleet.stage_of(:status), 'todo'),
    coalesce(:priority, 'medium'), :slaDeadline, :workItemType, :workItemId, :source)
RETURNING id

-- name: compare_task_version
SELECT updated_at = :updatedAt AS is_current FROM hookfleet.tasks WHERE id = :id

-- name: change_task
-- Of the status and the stage, one that is left out follows the other when that moves.
UPDATE hookfleet.tasks SET
    title = coalesce(:title, title),
    status = coalesce(
        :status, hookfleet.status_of(nullif(:workflowStage, workflow_stage)), status),
    workflow_stage = coalesce(
        :workflowStage, hookfleet.stage_of(nullif(:status, status)), workflow_stage),
    priority = coalesce(:priority, priority),
    description = CASE WHEN :has_description THEN :description ELSE description END,
    assignee_id = CASE WHEN :has_assigneeId THEN :assigneeId ELSE assignee_id END,
    engagement_id = CASE WHEN :has_engagementId THEN :engagementId ELSE engagement_id END,
    sla_deadline = CASE WHEN :has_slaDeadline THEN :slaDeadline ELSE sla_deadline END,
    work_item_type = CASE WHEN :has_workItemType THEN :workItemType ELSE work_item_type END,
    work_item_id = CASE WHEN :has_workItemId THEN :workItemId ELSE work_item_id END,
    source = CASE WHEN :has_source THEN :source ELSE source END
WHERE id = :id
RETURNING id

-- name: delete_task
UPDATE hookfleet.tasks SET is_deleted = true WHERE id = :id RETURNING id

-- name: restore_task
UPDATE hookfleet.tasks SET is_deleted = false WHERE id = :id AND is_deleted RETURNING id
