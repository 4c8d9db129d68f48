DROP TABLE hookfleet.connections_version, hookfleet.connections, hookfleet.integration_definitions;
DROP FUNCTION hookfleet.note_connection_change;
