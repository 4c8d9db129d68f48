-- name: find_job_function
SELECT FROM pg_proc JOIN pg_namespace ON pg_namespace.oid = pronamespace
WHERE nspname = 'hookfleet_jobs' AND proname = :name::text AND prokind = 'f'

-- name: find_job_endpoint
SELECT FROM hookfleet.endpoints
WHERE id = :id AND tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = :tenant)

-- name: insert_jobs
-- Unique keys are taken in one order, so that two calls cannot deadlock over them.
INSERT INTO hookfleet.jobs
    (id, tenant_id, created_at, run_at, max_attempts, type, queue, lane, unique_key, args)
SELECT job.id, (SELECT id FROM hookfleet.tenants WHERE slug = job.tenant), job.created_at,
    job.run_at, job.max_attempts, job.type, job.queue, job.lane, job.unique_key, job.args::json
FROM unnest(:id, :tenant, :created_at, :run_at, :max_attempts, :type, :queue, :lane, :unique_key, :args)
    AS job (id, tenant, created_at, run_at, max_attempts, type, queue, lane, unique_key, args)
ORDER BY job.unique_key, job.id
ON CONFLICT (unique_key, tenant_id) WHERE unique_key IS NOT NULL AND state = 'queued' DO NOTHING

-- name: find_unique_jobs
SELECT holder.id
FROM unnest(:tenant, :unique_key) WITH ORDINALITY AS job (tenant, unique_key, position)
LEFT JOIN hookfleet.jobs AS holder ON holder.unique_key = job.unique_key AND holder.state = 'queued'
    AND holder.tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = job.tenant)
ORDER BY job.position
