-- name: configure_transaction
SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint AS now_us, pg_backend_pid() AS backend,
    set_config('statement_timeout', :statement_ms, true),
    set_config('lock_timeout', :lock_ms, true),
    set_config('idle_in_transaction_session_timeout', :idle_ms, true),
    set_config('application_name', 'hookfleet', true),
    set_config('TimeZone', 'UTC', true),
    set_config('bytea_output', 'hex', true),
    set_config('jit', 'off', true),
    -- Or a killed client's statement would run on, and keep its locks. Postgres 13 lacks this.
    CASE WHEN current_setting('client_connection_check_interval', true) IS NOT NULL
        THEN set_config('client_connection_check_interval', '500', true) END

-- name: limit_statements
SELECT set_config('statement_timeout', :statement_ms, true)

-- name: find_busy_backend
SELECT FROM pg_stat_activity WHERE pid = :backend AND pid <> pg_backend_pid()
    AND (state LIKE 'idle%') IS NOT TRUE -- it is hidden from a session that has switched roles

-- name: keep_freed_memory
-- Once glibc has freed a block this large, it keeps twice as much for reuse. Otherwise the server
-- hands each COPY's buffers back to the kernel and faults them in again, for a tenth of its time.
SELECT octet_length(repeat(line, 2000)) FROM (SELECT repeat('x', 1000) OFFSET 0) AS unfolded (line)
