-- name: be_impatient
SELECT set_config('lock_timeout', '25', true)

-- name: end_frozen_sessions
-- A client that froze in the middle of sending or receiving keeps its locks past every timeout
-- that Postgres has, since its session is neither idle nor running a statement.
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user AND application_name = 'hookfleet'
    AND xact_start IS NOT NULL AND wait_event IN ('ClientRead', 'ClientWrite')
    AND state_change < clock_timestamp() - :idle_ms * interval '1 ms'
