-- The log of everything that arrived, and the outbox of jobs on their way to Redis.

-- A row is written once, with its outcome, in the transaction that holds its effects. So it is
-- also the record that its job ran. It has no foreign keys: checking one locks the parent's row.
CREATE TABLE hookfleet.events (
    id uuid PRIMARY KEY,
    tenant_id uuid, -- null for a request that matched no connection
    connection_id uuid,
    modified_on timestamptz,
    received_at timestamptz NOT NULL,
    processed_at timestamptz DEFAULT statement_timestamp(), -- a volatile one would slow COPY
    duplicate_of uuid,
    account_id uuid,
    ticket_id uuid,
    branch_id uuid,
    job_id uuid, -- of the job that it started
    -- Replays asked for so far. A job is applied only if it carries this number.
    replay int NOT NULL DEFAULT 0,
    replayed_at timestamptz,
    attempts int NOT NULL DEFAULT 1,
    is_test boolean NOT NULL DEFAULT false,
    job_type text COLLATE "C" NOT NULL, -- what a replay runs
    status text COLLATE "C" NOT NULL CHECK (status IN (
        'processed', 'ingested', 'received', 'processing', 'auth_failed', 'ip_blocked',
        'parse_error', 'skipped_duplicate', 'skipped_source_disabled', 'skipped_kill_switch',
        'skipped_opt_out', 'skipped_stale', 'skipped_ignored', 'dead_letter',
        'permanently_failed')),
    record_id text COLLATE "C",
    -- Equal for two copies of one webhook. Only the original keeps it.
    fingerprint bytea,
    source_id text,
    error_message text,
    address text,
    headers jsonb NOT NULL,
    body bytea NOT NULL
);
CREATE UNIQUE INDEX events_original_key ON hookfleet.events (record_id, connection_id, fingerprint)
    WHERE record_id IS NOT NULL;
CREATE INDEX events_newest ON hookfleet.events (tenant_id, id);
CREATE INDEX events_by_status ON hookfleet.events (status, tenant_id, id) WHERE status <> 'processed';
CALL hookfleet.open_to_tenants('hookfleet.events', 'SELECT, UPDATE');

CREATE TABLE hookfleet.outbox (
    -- The lane: a tenant's slug. Rows of one lane go to Redis in the order of their positions.
    tenant text COLLATE "C" NOT NULL,
    position bigint GENERATED ALWAYS AS IDENTITY,
    queue text NOT NULL,
    job json NOT NULL, -- the job's line of JSON
    body bytea,
    run_at timestamptz,
    added_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant, position)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
ALTER TABLE hookfleet.outbox ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_tenant ON hookfleet.outbox USING (tenant = (SELECT slug FROM hookfleet.tenants));
GRANT INSERT ON hookfleet.outbox TO hookfleet_api;

-- The default compression takes more than half of the time to store a large body.
DO $$
BEGIN
    EXECUTE 'ALTER TABLE hookfleet.events ALTER body SET COMPRESSION lz4';
    EXECUTE 'ALTER TABLE hookfleet.outbox ALTER body SET COMPRESSION lz4';
EXCEPTION WHEN feature_not_supported OR syntax_error THEN
    NULL; -- a server built without lz4, or Postgres 13
END $$;
