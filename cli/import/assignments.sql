-- name: lock_task_imports
-- A tenant's imports take turns, or two with the same ids in another order would deadlock.
SELECT pg_advisory_xact_lock(hashtext('hookfleet.task_imports'), hashtext(:tenant_id))

-- name: read_importable_users
SELECT id, email FROM hookfleet.users WHERE tenant_id = :tenant_id

-- name: insert_assignments
-- A deadline that has passed already is old news, and raises no notification.
INSERT INTO hookfleet.tasks (tenant_id, import_id, id, title, description, assignee_id,
    engagement_id, status, workflow_stage, priority, sla_deadline, sla_notice, work_item_type,
    work_item_id, source, created_by, updated_by, completed_by, created_at, updated_at,
    completed_at, is_deleted)
SELECT :tenant_id, :import_id, id::uuid, coalesce(title, 'Assignment #' || left(id, 8)),
    coalesce(description, ''), assignee_id::uuid, engagement_id::uuid,
    coalesce(status, hookfleet.status_of(workflow_stage), 'pending'),
    coalesce(workflow_stage, hookfleet.stage_of(status), 'todo'), coalesce(priority, 'medium'),
    sla_deadline::timestamptz, CASE WHEN sla_deadline::timestamptz <= now() THEN 'passed' END,
    work_item_type, work_item_id::uuid, source::jsonb,
    created_by::uuid, updated_by::uuid, completed_by::uuid,
    coalesce(created_at::timestamptz, updated_at::timestamptz, now()),
    coalesce(updated_at::timestamptz, created_at::timestamptz, now()),
    completed_at::timestamptz, coalesce(is_deleted::boolean, false)
FROM unnest(:id, :title, :description, :assignee_id, :engagement_id, :status, :workflow_stage,
    :priority, :sla_deadline, :work_item_type, :work_item_id, :source, :created_by, :updated_by,
    :completed_by, :created_at, :updated_at, :completed_at, :is_deleted)
    AS given (id, title, description, assignee_id, engagement_id, status, workflow_stage,
        priority, sla_deadline, work_item_type, work_item_id, source, created_by, updated_by,
        completed_by, created_at, updated_at, completed_at, is_deleted)
ON CONFLICT (id, tenant_id) DO NOTHING

-- name: count_known_assignments
SELECT count(*) AS count FROM unnest(:id) AS given (id),
LATERAL (
    SELECT FROM hookfleet.tasks
    WHERE id = given.id::uuid AND tenant_id IS NOT DISTINCT FROM :tenant_id
    LIMIT 1) task

-- name: prefer_task_probes
-- The table's statistics date from before the import, when it may have been empty.
SELECT set_config('enable_seqscan', 'off', true)

-- name: record_task_import
-- The count is the table's own, to be held against the file's.
INSERT INTO hookfleet.task_imports (id, tenant_id, file_name, task_count)
SELECT :import_id, :tenant_id, :file_name, count(*) FROM hookfleet.tasks
WHERE tenant_id = :tenant_id AND import_id = :import_id
RETURNING task_count

-- name: analyze_tasks
ANALYZE (SKIP_LOCKED) hookfleet.tasks
