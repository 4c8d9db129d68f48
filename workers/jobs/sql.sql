-- name: end_earlier_run
-- A worker that froze leaves its call running, and its locks held: those of the quick jobs before it too.
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user
    AND application_name LIKE 'hookfleet job %'
    AND xact_start < :taken_at -- or it is we who froze, and that is our heir
    AND (application_name = 'hookfleet job ' || :id::text
        OR backend_xid = (SELECT xmax FROM hookfleet.jobs WHERE id = :id::uuid))

-- name: wait_briefly
-- A row that the frozen call has yet to commit cannot be seen above. Its own job's turn must come soon.
SELECT set_config('lock_timeout', '100', true)

-- name: prepare_session
-- A function gets the server's own time zone.
SELECT set_config('application_name', 'hookfleet job ' || :id, true), set_config('TimeZone', NULL, true)

-- name: call_job
-- Gives no row, and calls nothing, if the job has been cancelled or run since its row was read.
SELECT result, error, error_code
FROM (
    SELECT :args::jsonb AS args FROM hookfleet.jobs
    WHERE id = :id AND state = 'queued' AND replay = :replay AND attempts <= :failures
    FOR NO KEY UPDATE) AS locked,
    hookfleet.call_job(:name, :tenant, locked.args)
