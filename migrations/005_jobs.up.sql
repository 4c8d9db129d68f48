-- Users' jobs. A row is a job's state, its result, and the record that it ran. One from the API
-- has its row from the start; one from an inbox or a schedule gets it when it first runs.

CREATE TABLE hookfleet.jobs (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    created_at timestamptz NOT NULL,
    run_at timestamptz, -- when it was asked for, or when its next attempt is due
    started_at timestamptz, -- of the attempt that is running
    finished_at timestamptz,
    replay int NOT NULL DEFAULT 0, -- only a job that carries this number may run
    attempts int NOT NULL DEFAULT 0, -- since it was last replayed
    max_attempts int NOT NULL,
    state text COLLATE "C" NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'succeeded', 'dead', 'cancelled')),
    type text COLLATE "C" NOT NULL,
    queue text COLLATE "C" NOT NULL,
    lane text,
    unique_key text COLLATE "C",
    error text,
    args json,
    result json,
    CHECK ((state = 'queued') = (finished_at IS NULL))
);
CREATE INDEX jobs_newest ON hookfleet.jobs (tenant_id, id);
CREATE UNIQUE INDEX jobs_unique_key ON hookfleet.jobs (unique_key, tenant_id)
    WHERE unique_key IS NOT NULL AND state = 'queued';
CREATE INDEX jobs_by_state ON hookfleet.jobs (state, tenant_id, id) WHERE state <> 'succeeded';
CALL hookfleet.open_to_tenants('hookfleet.jobs', 'SELECT, INSERT, UPDATE');

CREATE TABLE hookfleet.job_attempts (
    job_id uuid NOT NULL, -- no foreign key, for speed: delete these with their job
    replay int NOT NULL,
    number int NOT NULL,
    tenant_id uuid NOT NULL,
    started_at timestamptz,
    finished_at timestamptz NOT NULL,
    error text, -- null if it succeeded
    PRIMARY KEY (job_id, replay, number)
);
CALL hookfleet.open_to_tenants('hookfleet.job_attempts', 'SELECT');

-- Calls the operator's hookfleet_jobs.NAME. If that fails, its writes are undone and the rest of
-- the transaction is not, so the jobs around it need not run again. The role, settings and
-- temporary tables that it leaves are cleared, as the next job may be another tenant's.
CREATE FUNCTION hookfleet.call_job(name text, tenant text, args jsonb,
    OUT result json, OUT error text, OUT error_code text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT json_agg(value) FILTER (WHERE pg_typeof(value) <> ''void''::regtype)
        FROM (SELECT hookfleet_jobs.%I($1, $2) AS value OFFSET 0) AS called', name)
        INTO result USING tenant, args;
    IF json_array_length(result) = 1 THEN
        result := result -> 0;
    END IF;
    RESET ROLE;
    RESET ALL;
    IF pg_my_temp_schema() <> 0 THEN
        BEGIN
            DISCARD TEMP;
        EXCEPTION WHEN object_in_use THEN -- by a deferred constraint, until the commit
        END;
    END IF;
EXCEPTION WHEN OTHERS OR query_canceled OR assert_failure THEN
    result := NULL;
    error := SQLERRM;
    error_code := SQLSTATE;
END $$;
REVOKE EXECUTE ON FUNCTION hookfleet.call_job FROM PUBLIC;
