-- name: record_cron_runs
INSERT INTO hookfleet.cron_runs AS last
    (timer_id, tenant_id, job_id, scheduled_at, finished_at, succeeded_at, state, error, result)
SELECT DISTINCT ON (timer_id) timer_id, (SELECT id FROM hookfleet.tenants WHERE slug = run.tenant),
    job_id, scheduled_at, clock_timestamp(), CASE WHEN state = 'succeeded' THEN scheduled_at END,
    state, error, result::json
FROM unnest(:timer_id, :tenant, :job_id, :scheduled_at, :state, :error, :result)
    AS run (timer_id, tenant, job_id, scheduled_at, state, error, result)
ORDER BY timer_id, scheduled_at DESC
ON CONFLICT (timer_id) DO UPDATE SET
    job_id = excluded.job_id, scheduled_at = excluded.scheduled_at, finished_at = excluded.finished_at,
    succeeded_at = greatest(last.succeeded_at, excluded.succeeded_at),
    state = excluded.state, error = excluded.error, result = excluded.result
