DELETE FROM hookfleet.crons WHERE name = 'task-deadlines';
DELETE FROM hookfleet.topics WHERE name IN ('task.sla_nearing', 'task.sla_passed');
-- The policies go with the functions that they call, which in turn hold on to the tables.
DROP FUNCTION hookfleet.contributed_tasks, hookfleet.owns_task(uuid),
    hookfleet.owns_task(uuid, uuid) CASCADE;
DROP TABLE hookfleet.task_contributors, hookfleet.tasks, hookfleet.task_imports,
    hookfleet.idempotency_keys;
DROP FUNCTION hookfleet.distant_candidates, hookfleet.search_candidates, hookfleet.stamp_task,
    hookfleet.status_of, hookfleet.stage_of, hookfleet.search_query, hookfleet.plain_text,
    hookfleet.place;
DROP TEXT SEARCH CONFIGURATION hookfleet.words;
DROP TEXT SEARCH DICTIONARY hookfleet.stems;
