-- Or the triggers on these rows would still be pending when their tables are dropped.
SET CONSTRAINTS ALL IMMEDIATE;
DELETE FROM hookfleet.crons WHERE name = 'load-catch-up';
DELETE FROM hookfleet.topics WHERE name = 'resource.critical';
DROP TRIGGER note_load_settings ON hookfleet.modules;
DROP TABLE hookfleet.load_changes, hookfleet.daily_load, hookfleet.external_tasks,
    hookfleet.allocations, hookfleet.resource_ids, hookfleet.resources;
DROP FUNCTION hookfleet.note_load_settings, hookfleet.note_resource, hookfleet.note_allocation,
    hookfleet.note_changed_tasks, hookfleet.note_tasks, hookfleet.queue_recalculations,
    hookfleet.recalculation_job, hookfleet.roster_lock, hookfleet.match_assignee,
    hookfleet.stretched, hookfleet.numbered_day, hookfleet.day_number;
