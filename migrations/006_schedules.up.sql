-- What the scheduler enqueues: tenants' schedules, and the built-in crons.

CREATE TABLE hookfleet.schedules (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    name text NOT NULL,
    cron text NOT NULL,
    time_zone text NOT NULL,
    job json NOT NULL, -- as POST /api/jobs takes it
    enabled boolean NOT NULL,
    catch_up text NOT NULL CHECK (catch_up IN ('all', 'latest')),
    active_since timestamptz NOT NULL DEFAULT now(), -- no earlier tick is owed
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX schedules_newest ON hookfleet.schedules (tenant_id, id);
CALL hookfleet.open_to_tenants('hookfleet.schedules', 'SELECT, INSERT, UPDATE, DELETE');

-- The built-in crons. The migration that brings a feature adds its rows.
CREATE TABLE hookfleet.crons (
    name text PRIMARY KEY,
    description text NOT NULL,
    cron text NOT NULL, -- in UTC for the fleet, and otherwise in the tenant's zone
    -- It has a timer for the fleet, for each tenant, or for each live connection to `integration`.
    scope text NOT NULL CHECK (scope IN ('fleet', 'tenant', 'connection')),
    integration text REFERENCES hookfleet.integration_definitions (slug) ON DELETE CASCADE,
    needs_polling boolean NOT NULL DEFAULT false, -- only connections with polling enabled
    needs_secret text, -- only connections that have this secret
    job_type text NOT NULL,
    queue text NOT NULL DEFAULT 'sync',
    max_attempts int NOT NULL DEFAULT 4,
    catch_up text NOT NULL DEFAULT 'latest' CHECK (catch_up IN ('all', 'latest')),
    enabled boolean NOT NULL DEFAULT true,
    created_at timestamptz NOT NULL DEFAULT now(),
    CHECK ((scope = 'connection') = (integration IS NOT NULL))
);
GRANT SELECT ON hookfleet.crons TO hookfleet_api;

INSERT INTO hookfleet.crons (name, description, cron, scope, job_type) VALUES
    ('lapsed-runs', 'Ends connections'' runs whose jobs were lost', '* * * * *', 'fleet', 'connections.lapsed'),
    ('retention', 'Deletes what has been kept long enough', '*/10 * * * *', 'fleet', 'retention');

CREATE FUNCTION hookfleet.is_live(connection_status text) RETURNS boolean LANGUAGE sql IMMUTABLE
    RETURN connection_status IN ('CONNECTED', 'SYNCING', 'SYNC_FAILED', 'ERROR', 'REFRESHING_TOKEN');

-- The last tick of each timer, noted after Redis has it. A new scheduler goes on from here.
CREATE TABLE hookfleet.ticks (
    timer_id uuid PRIMARY KEY, -- a schedule's id, or that of a built-in cron's timer
    tenant_id uuid,
    is_built_in boolean NOT NULL,
    scheduled_at timestamptz NOT NULL,
    job_id uuid NOT NULL
) WITH (fillfactor = 50);
CALL hookfleet.open_to_tenants('hookfleet.ticks', 'SELECT');

-- What came of the last run of each built-in cron's timer.
CREATE TABLE hookfleet.cron_runs (
    timer_id uuid PRIMARY KEY,
    tenant_id uuid,
    job_id uuid NOT NULL,
    scheduled_at timestamptz NOT NULL,
    finished_at timestamptz NOT NULL,
    succeeded_at timestamptz, -- when the last run that succeeded was scheduled
    state text NOT NULL CHECK (state IN ('succeeded', 'retrying', 'dead')),
    error text,
    result json
);
CALL hookfleet.open_to_tenants('hookfleet.cron_runs', 'SELECT');

-- Changes whenever the set of timers does, so that polling for that costs one row.
CREATE TABLE hookfleet.timetable_version (version uuid NOT NULL);
INSERT INTO hookfleet.timetable_version VALUES (gen_random_uuid());

CREATE FUNCTION hookfleet.note_timetable_change() RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path = '' AS $$
BEGIN
    -- Once for each transaction, however many rows it writes.
    IF current_setting('hookfleet.timetable_changed', true) IS DISTINCT FROM 'yes' THEN
        PERFORM set_config('hookfleet.timetable_changed', 'yes', true);
        UPDATE hookfleet.timetable_version SET version = gen_random_uuid();
    END IF;
    RETURN NULL;
END $$;

-- Deferred, so that the one row is locked last and only while committing.
CREATE CONSTRAINT TRIGGER timetable AFTER INSERT OR UPDATE OR DELETE ON hookfleet.schedules
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hookfleet.note_timetable_change();
CREATE CONSTRAINT TRIGGER timetable AFTER INSERT OR UPDATE OR DELETE ON hookfleet.crons
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hookfleet.note_timetable_change();
CREATE CONSTRAINT TRIGGER timetable AFTER INSERT OR UPDATE OF time_zone OR DELETE ON hookfleet.tenants
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hookfleet.note_timetable_change();
CREATE CONSTRAINT TRIGGER timetable AFTER INSERT OR DELETE ON hookfleet.connections
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hookfleet.note_timetable_change();
CREATE CONSTRAINT TRIGGER timetable_change AFTER UPDATE ON hookfleet.connections
    INITIALLY DEFERRED FOR EACH ROW
    WHEN ((hookfleet.is_live(OLD.status), OLD.polling_enabled, OLD.secrets)
        IS DISTINCT FROM (hookfleet.is_live(NEW.status), NEW.polling_enabled, NEW.secrets))
    EXECUTE FUNCTION hookfleet.note_timetable_change();

-- Less than every id made from that instant on, so that a primary key finds old rows.
CREATE FUNCTION hookfleet.first_id_at(instant timestamptz) RETURNS uuid LANGUAGE sql STABLE
    RETURN rpad(lpad(to_hex(greatest(hookfleet.microseconds(instant), 0) / 1000), 12, '0'), 32, '0')::uuid;
