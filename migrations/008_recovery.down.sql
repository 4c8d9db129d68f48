DELETE FROM hookfleet.crons
WHERE job_type LIKE 'pancake.%' OR job_type IN ('events.retry', 'events.hide_tests', 'events.archive');
SET CONSTRAINTS ALL IMMEDIATE; -- a table with a trigger still to fire cannot be dropped
DELETE FROM hookfleet.topics WHERE name = 'outage.started';
DROP FUNCTION hookfleet.outage_state;
DROP TABLE hookfleet.archived_events, hookfleet.recovered_records, hookfleet.outages,
    hookfleet.pancake_states;
DROP INDEX hookfleet.tickets_tests, hookfleet.tickets_by_status;
ALTER TABLE hookfleet.events DROP auto_retries, DROP hidden_at;
DROP FUNCTION hookfleet.business_seconds;
ALTER TABLE hookfleet.tenants DROP opens_at, DROP closes_at;
