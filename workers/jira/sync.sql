-- name: read_jira_sync
SELECT hookfleet.microseconds(cursor) AS cursor_us, scan FROM hookfleet.jira_syncs
WHERE connection_id = :connection_id AND scope = :scope

-- name: save_jira_sync
INSERT INTO hookfleet.jira_syncs (connection_id, tenant_id, scope, cursor, scan)
VALUES (:connection_id, :tenant_id, :scope, :cursor, :scan)
ON CONFLICT (connection_id) DO UPDATE SET
    scope = excluded.scope, cursor = excluded.cursor, scan = excluded.scan
