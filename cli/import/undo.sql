-- name: list_task_imports
SELECT id, file_name, task_count, to_char(created_at, 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS time
FROM hookfleet.task_imports
WHERE tenant_id = :tenant_id AND created_at > now() - make_interval(days => :days)
ORDER BY id DESC

-- name: lock_task_import
SELECT FROM hookfleet.task_imports
WHERE id = :import_id AND tenant_id = :tenant_id
    AND created_at > now() - make_interval(days => :days)
FOR UPDATE

-- name: lock_imported_tasks
-- So that an edit or a new contributor under way is seen by the statements that follow.
SELECT count(*) AS count FROM (
    SELECT FROM hookfleet.tasks WHERE tenant_id = :tenant_id AND import_id = :import_id
    FOR UPDATE) locked

-- name: find_edited_tasks
SELECT id, title FROM hookfleet.tasks AS task
WHERE tenant_id = :tenant_id AND import_id = :import_id AND (is_edited OR id IN (
    SELECT task_id FROM hookfleet.task_contributors WHERE tenant_id = :tenant_id))
ORDER BY place

-- name: remove_imported_tasks
DELETE FROM hookfleet.tasks
WHERE tenant_id = :tenant_id AND import_id = :import_id AND (:is_forced OR NOT (is_edited OR id IN (
    SELECT task_id FROM hookfleet.task_contributors WHERE tenant_id = :tenant_id)))

-- name: shrink_task_import
UPDATE hookfleet.task_imports SET task_count = :kept_count WHERE id = :import_id

-- name: forget_empty_task_import
DELETE FROM hookfleet.task_imports WHERE id = :import_id AND task_count = 0
