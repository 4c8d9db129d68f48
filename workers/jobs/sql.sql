-- name: end_earlier_run
-- A worker that froze leaves its call running, and its locks held.
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user
    AND application_name = 'hookfleet job ' || :id

-- name: use_server_time_zone
SET LOCAL TimeZone TO DEFAULT

-- name: name_session
SELECT set_config('application_name', 'hookfleet job ' || :id, true)

-- name: call_job
SELECT result, error, error_code, set_config('role', 'none', true)
FROM hookfleet.call_job(:name, :tenant, :args)
