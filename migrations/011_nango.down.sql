DELETE FROM hookfleet.topics WHERE name IN
    ('connection.authorized', 'connection.unauthorized', 'connection.ended', 'connection.records_rejected');
DROP TABLE hookfleet.rejected_records, hookfleet.sync_cursors;
DROP TRIGGER note_nango_id ON hookfleet.connections;
ALTER TABLE hookfleet.connections DROP nango_id, DROP link_expires_at, DROP reminded_at, DROP resyncs;
DROP PROCEDURE hookfleet.add_nango_integration;

SET CONSTRAINTS ALL IMMEDIATE; -- a table cannot be altered while its triggers are pending
DELETE FROM hookfleet.crons WHERE job_type LIKE 'nango.%';
DELETE FROM hookfleet.connections WHERE integration IN (
    SELECT slug FROM hookfleet.integration_definitions WHERE nango_provider_key IS NOT NULL);
DELETE FROM hookfleet.integration_definitions WHERE nango_provider_key IS NOT NULL;
ALTER TABLE hookfleet.integration_definitions DROP nango_provider_key;
