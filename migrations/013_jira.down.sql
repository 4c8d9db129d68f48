-- Or the triggers on these rows would still be pending when their tables are dropped.
SET CONSTRAINTS ALL IMMEDIATE;
DROP TRIGGER forget_jira_versions ON hookfleet.connections;
DROP FUNCTION hookfleet.forget_jira_versions;
DROP TRIGGER forget_jira_tasks ON hookfleet.connections;
DROP FUNCTION hookfleet.forget_jira_tasks;
DROP INDEX hookfleet.events_of_jira;
DROP TABLE hookfleet.jira_syncs;
DELETE FROM hookfleet.crons WHERE name = 'jira-clean-up';
DELETE FROM hookfleet.connections WHERE integration = 'jira';
DELETE FROM hookfleet.integration_definitions WHERE slug = 'jira';
