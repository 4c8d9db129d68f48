-- name: take_due_tasks
-- Marks each task with the notice that it is owed. One that is being edited waits for the next run.
UPDATE hookfleet.tasks AS task
SET sla_notice = CASE WHEN sla_deadline <= now() THEN 'passed' ELSE 'nearing' END
FROM (
    SELECT id, tenant_id FROM hookfleet.tasks
    WHERE due_place IS NOT NULL AND sla_notice IS DISTINCT FROM 'passed'
        AND sla_deadline <= now() + make_interval(mins => :warning_minutes)
        AND (sla_notice IS NULL OR sla_deadline <= now())
    ORDER BY sla_deadline LIMIT :most FOR NO KEY UPDATE SKIP LOCKED) AS due
WHERE task.id = due.id AND task.tenant_id = due.tenant_id
RETURNING task.id, task.tenant_id, title, sla_notice = 'passed' AS has_passed, (
    SELECT person.id FROM hookfleet.users AS person
    WHERE person.tenant_id = task.tenant_id AND person.id IN (assignee_id, created_by) AND is_active
    ORDER BY person.id = assignee_id DESC LIMIT 1) AS recipient_id
