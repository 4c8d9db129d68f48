-- name: describe_postgres
SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
    current_setting('server_version_num') AS version_number,
    current_setting('server_encoding') AS encoding,
    current_setting('fsync') AS fsync,
    current_setting('synchronous_commit') AS synchronous_commit,
    current_setting('synchronous_standby_names') <> '' AS names_standbys

-- name: count_standbys
SELECT count(*) AS standbys FROM pg_stat_replication

-- name: find_tightest_connection_limit
SELECT name, most, used FROM (
    SELECT 'max_connections', current_setting('max_connections')::int
        - current_setting('superuser_reserved_connections')::int,
        (SELECT count(*) FROM pg_stat_activity WHERE datid IS NOT NULL AND usesysid IS NOT NULL)
    UNION ALL
    SELECT 'the role''s CONNECTION LIMIT', rolconnlimit,
        (SELECT count(*) FROM pg_stat_activity WHERE usename = rolname)
    FROM pg_roles WHERE rolname = session_user AND rolconnlimit >= 0
    UNION ALL
    SELECT 'the database''s CONNECTION LIMIT', datconnlimit,
        (SELECT count(*) FROM pg_stat_activity WHERE datid = pg_database.oid)
    FROM pg_database WHERE datname = current_database() AND datconnlimit >= 0
) AS limits (name, most, used)
ORDER BY most - used LIMIT 1

-- name: become_api_role
SET LOCAL ROLE hookfleet_api

-- name: find_unguarded_tables
-- Those that hold tenants' rows, that this role may read, and on which no policy binds it.
SELECT string_agg(relname, ', ' ORDER BY relname) AS names FROM pg_class
WHERE relnamespace = 'hookfleet'::regnamespace AND relkind IN ('r', 'p')
    AND (relname = 'tenants'
        OR EXISTS (SELECT FROM pg_attribute WHERE attrelid = pg_class.oid AND attname = 'tenant_id'))
    AND has_any_column_privilege(oid, 'SELECT') AND NOT row_security_active(oid)
