-- The net under Pancake's webhooks, and what becomes of events as they age.

-- Equal times mean all day, and an opening after the closing means through the night.
ALTER TABLE hookfleet.tenants
    ADD opens_at time NOT NULL DEFAULT '08:00',
    ADD closes_at time NOT NULL DEFAULT '22:00';

-- The business hours between two instants, by the zone's wall clock. Every day is a business day.
CREATE FUNCTION hookfleet.business_seconds(start_at timestamptz, end_at timestamptz, zone text,
    opens_at time, closes_at time) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    -- Both count seconds from an opening long ago, so each multiple of a day is another opening.
    first float8 := date_part('epoch', (start_at AT TIME ZONE zone) - opens_at::interval);
    last float8 := date_part('epoch', (end_at AT TIME ZONE zone) - opens_at::interval);
    open_for float8 := date_part('epoch', closes_at - opens_at)
        + CASE WHEN closes_at > opens_at THEN 0 ELSE 86400 END;
BEGIN
    RETURN greatest(0, (floor(last / 86400) - floor(first / 86400)) * open_for
        + least(last - floor(last / 86400) * 86400, open_for)
        - least(first - floor(first / 86400) * 86400, open_for));
END $$;

-- What the crons know of each Pancake connection. No webhook writes here.
CREATE TABLE hookfleet.pancake_states (
    connection_id uuid PRIMARY KEY REFERENCES hookfleet.connections,
    tenant_id uuid NOT NULL,
    last_webhook_at timestamptz,
    checked_at timestamptz,
    sources_synced_at timestamptz,
    reconciled_at timestamptz, -- when the last reconciliation that succeeded began
    reconcile_from timestamptz, -- set while one is owed: how far back it must reach
    tags jsonb NOT NULL DEFAULT '{}', -- each tag's id and name
    scan json -- how far an unfinished poll, reconciliation or backfill has come
) WITH (fillfactor = 50);
CALL hookfleet.open_to_tenants('hookfleet.pancake_states', 'SELECT');

CREATE TABLE hookfleet.outages (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL REFERENCES hookfleet.connections,
    silent_since timestamptz NOT NULL, -- the last webhook before it
    started_at timestamptz NOT NULL, -- when it was detected
    ended_at timestamptz, -- the first webhook after it
    suspended_at timestamptz,
    polled_at timestamptz, -- when the last poll that succeeded began
    next_poll_at timestamptz,
    first_found_at timestamptz, -- the first and the last poll that found new records
    last_found_at timestamptz,
    polling_interval_seconds int,
    polled_count int NOT NULL DEFAULT 0,
    missed_count int NOT NULL DEFAULT 0
);
CREATE INDEX outages_newest ON hookfleet.outages (tenant_id, id);
CREATE INDEX outages_by_connection ON hookfleet.outages (connection_id, id);
CREATE UNIQUE INDEX outages_open_key ON hookfleet.outages (connection_id) WHERE ended_at IS NULL;
CALL hookfleet.open_to_tenants('hookfleet.outages', 'SELECT');

-- A connection counts as healthy again once its webhooks have been back for five minutes.
CREATE FUNCTION hookfleet.outage_state(connection uuid) RETURNS text LANGUAGE sql STABLE
    RETURN coalesce((
        SELECT CASE WHEN ended_at IS NULL THEN 'outage_started'
            WHEN ended_at > now() - interval '5 minutes' THEN 'outage_recovered' END
        FROM hookfleet.outages WHERE connection_id = connection ORDER BY id DESC LIMIT 1), 'healthy');

-- Each version of a record that was fetched and queued as an event, perhaps not yet processed.
CREATE TABLE hookfleet.recovered_records (
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL,
    modified_on timestamptz NOT NULL, -- -infinity if it has none
    found_at timestamptz NOT NULL DEFAULT now(),
    record_id text COLLATE "C" NOT NULL,
    origin text COLLATE "C" NOT NULL CHECK (origin IN ('polled', 'reconciled', 'backfilled')),
    PRIMARY KEY (connection_id, record_id, modified_on)
);
CREATE INDEX recovered_records_by_time ON hookfleet.recovered_records (found_at);
CALL hookfleet.open_to_tenants('hookfleet.recovered_records', 'SELECT');

-- Both are null, and so take no room, in an event that is written and left alone.
ALTER TABLE hookfleet.events
    ADD auto_retries smallint, -- by the cron, since someone last replayed it
    ADD hidden_at timestamptz; -- when a test event was cleaned up

-- No ordinary lead adds an entry to any of these.
CREATE INDEX events_tests ON hookfleet.events (tenant_id, id) WHERE is_test AND hidden_at IS NULL;
CREATE INDEX tickets_tests ON hookfleet.tickets (tenant_id, id) WHERE is_test;
CREATE INDEX tickets_by_status ON hookfleet.tickets (tenant_id, status, id) WHERE status <> 'new';

CREATE TABLE hookfleet.archived_events (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    archived_at timestamptz NOT NULL DEFAULT now(),
    record_id text COLLATE "C",
    event json NOT NULL, -- as the API showed it
    headers jsonb NOT NULL,
    body bytea NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX archived_events_by_record ON hookfleet.archived_events (record_id);
CALL hookfleet.open_to_tenants('hookfleet.archived_events', 'SELECT');

INSERT INTO hookfleet.topics (name, description) VALUES
    ('outage.started', 'A Pancake connection''s webhooks have stopped. The data is the notification');

INSERT INTO hookfleet.crons (name, cron, scope, integration, needs_secret, job_type, max_attempts, description) VALUES
    ('pancake-sources', '0 * * * *', 'connection', 'pancake', 'apiKey', 'pancake.sources', 4,
        'Fetches the workspace''s sources and tags'),
    ('pancake-outages', '* * * * *', 'connection', 'pancake', NULL, 'pancake.watch', 4,
        'Notices when webhooks stop, and when they return'),
    ('pancake-polling', '* * * * *', 'connection', 'pancake', 'apiKey', 'pancake.poll', 1,
        'Fetches new leads during an outage'),
    ('pancake-reconciliation', '0 2 * * *', 'connection', 'pancake', 'apiKey', 'pancake.reconcile', 4,
        'Fetches what was missed in the last 25 hours'),
    ('pancake-reconciliation-retry', '50 * * * *', 'connection', 'pancake', 'apiKey', 'pancake.reconcile_again', 4,
        'Repeats a reconciliation that failed'),
    ('dead-event-retry', '*/5 * * * *', 'tenant', NULL, NULL, 'events.retry', 4,
        'Replays each dead event up to three times'),
    ('test-event-cleanup', '0 4 * * *', 'tenant', NULL, NULL, 'events.hide_tests', 4,
        'Hides test events that are over a day old'),
    ('event-archive', '30 * * * *', 'tenant', NULL, NULL, 'events.archive', 4,
        'Moves old events to the archive');
