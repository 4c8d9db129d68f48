-- People, what weighs on them, and their load on each day.

-- A date as the program holds it, and back.
CREATE FUNCTION hookfleet.day_number(day date) RETURNS int LANGUAGE sql IMMUTABLE
    RETURN day - DATE '1970-01-01';
CREATE FUNCTION hookfleet.numbered_day(number bigint) RETURNS date LANGUAGE sql IMMUTABLE
    RETURN DATE '1970-01-01' + number::int;

CREATE TABLE hookfleet.resources (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    name text NOT NULL,
    email text,
    weekly_hours numeric(7, 2) NOT NULL CHECK (weekly_hours > 0),
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    email_key text COLLATE "C" GENERATED ALWAYS AS (lower(email)) STORED,
    UNIQUE (tenant_id, id),
    UNIQUE (tenant_id, email_key)
);
CALL hookfleet.open_to_tenants('hookfleet.resources', 'SELECT, INSERT, UPDATE, DELETE');

-- What Jira calls each person.
CREATE TABLE hookfleet.resource_ids (
    tenant_id uuid NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    resource_id uuid NOT NULL REFERENCES hookfleet.resources ON DELETE CASCADE,
    position int NOT NULL,
    PRIMARY KEY (tenant_id, external_id)
);
CREATE INDEX resource_ids_by_resource ON hookfleet.resource_ids (resource_id);
CALL hookfleet.open_to_tenants('hookfleet.resource_ids', 'SELECT, INSERT, DELETE');

CREATE TABLE hookfleet.allocations (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    resource_id uuid NOT NULL,
    type text NOT NULL CHECK (type IN ('HARD', 'SOFT', 'GHOST')),
    percent numeric(6, 2) NOT NULL CHECK (percent > 0),
    start_date date NOT NULL,
    end_date date NOT NULL CHECK (end_date >= start_date),
    justification text,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    FOREIGN KEY (tenant_id, resource_id) REFERENCES hookfleet.resources (tenant_id, id) ON DELETE CASCADE
);
CREATE INDEX allocations_newest ON hookfleet.allocations (tenant_id, id);
CREATE INDEX allocations_by_resource ON hookfleet.allocations (resource_id);
CALL hookfleet.open_to_tenants('hookfleet.allocations', 'SELECT, INSERT, UPDATE, DELETE');

-- Jira's issues. Like the event log it has no foreign keys, as checking one locks the parent's row.
CREATE TABLE hookfleet.external_tasks (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL,
    resource_id uuid, -- the assignee, if anybody matches
    modified_on timestamptz, -- Jira's latest `updated`
    deleted_at timestamptz, -- when we learned that it is gone
    tombstone timestamptz, -- the `updated` of the webhook that said so, if one did
    start_date date,
    due_date date,
    estimate_seconds int,
    is_done boolean NOT NULL,
    was_fetched boolean NOT NULL, -- so the connection's account could see it
    issue_id text COLLATE "C" NOT NULL,
    key text COLLATE "C",
    project text COLLATE "C" GENERATED ALWAYS AS (split_part(key, '-', 1)) STORED,
    summary text,
    status text,
    assignee_ids text[] COLLATE "C" NOT NULL, -- whichever of account id, key and name Jira gave
    assignee_email text COLLATE "C",
    assignee_name text,
    unreadable text[] NOT NULL, -- the fields that Jira sent in a form that we cannot read
    versions bigint[] NOT NULL, -- when each field was last set; see workers/jira/store.c
    -- The calendar days that it weighs on, or null. The rules are in common/rules/load.c.
    load_days daterange GENERATED ALWAYS AS (CASE
        WHEN NOT is_done AND deleted_at IS NULL AND unreadable = '{}' AND estimate_seconds > 0
            AND due_date IS NOT NULL AND (due_date - start_date > 3653) IS NOT TRUE
        THEN daterange(CASE WHEN start_date <= due_date THEN start_date ELSE due_date - 4 END,
            due_date, '[]') END) STORED,
    UNIQUE (connection_id, issue_id)
);
CREATE INDEX external_tasks_newest ON hookfleet.external_tasks (tenant_id, id);
CREATE INDEX external_tasks_by_resource ON hookfleet.external_tasks (resource_id)
    WHERE resource_id IS NOT NULL;
CALL hookfleet.open_to_tenants('hookfleet.external_tasks', 'SELECT, UPDATE (resource_id)');

-- Where not every day is worked, a task that has no start begins up to five weeks before it is due.
CREATE FUNCTION hookfleet.stretched(days daterange) RETURNS daterange LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN days IS NOT NULL THEN daterange(lower(days) - 30, upper(days)) END;

-- The person whom an assignee stands for: by the first id that is known, else by e-mail.
CREATE FUNCTION hookfleet.match_assignee(tenant uuid, ids text[], address text)
RETURNS TABLE (resource_id uuid) LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        (SELECT known.resource_id FROM unnest(ids) WITH ORDINALITY AS given (id, rank),
            LATERAL (SELECT resource_id FROM hookfleet.resource_ids
                WHERE tenant_id = tenant AND external_id = given.id LIMIT 1) AS known
            ORDER BY rank LIMIT 1),
        (SELECT id FROM hookfleet.resources
            WHERE tenant_id = tenant AND email_key = lower(address COLLATE "default") COLLATE "C"))
$$;

-- The advisory lock on who is who in a tenant. Whoever writes tasks shares it, and whoever changes
-- people takes it alone, so neither misses the other's work. It comes before any lock on those rows.
-- Tenants share 64 of them, as a server has room for only so many.
CREATE FUNCTION hookfleet.roster_lock(tenant uuid) RETURNS bigint LANGUAGE sql IMMUTABLE
    RETURN (hashtext('hookfleet.roster')::bigint << 32) + (hashtext(tenant::text) & 63);

-- Only the days that have any load.
CREATE TABLE hookfleet.daily_load (
    resource_id uuid NOT NULL,
    tenant_id uuid NOT NULL,
    day date NOT NULL,
    hard_percent numeric(14, 2) NOT NULL,
    soft_percent numeric(14, 2) NOT NULL,
    task_percent numeric(14, 2) NOT NULL,
    classification text NOT NULL CHECK (classification IN ('NONE', 'WARNING', 'CRITICAL')),
    PRIMARY KEY (resource_id, day)
);
CALL hookfleet.open_to_tenants('hookfleet.daily_load', 'SELECT');

-- The days whose load is out of date. The triggers below add a row with every change, and a worker
-- takes all of a person's rows at once. Rows are never updated, so writers never wait on each other.
CREATE TABLE hookfleet.load_changes (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    resource_id uuid NOT NULL,
    days datemultirange NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
CREATE INDEX load_changes_by_resource ON hookfleet.load_changes (resource_id);
CALL hookfleet.open_to_tenants('hookfleet.load_changes', 'SELECT, INSERT');

CREATE FUNCTION hookfleet.recalculation_job(tenant text, change_id uuid) RETURNS json LANGUAGE sql
    RETURN json_build_object('id', hookfleet.new_id(), 'type', 'load.recalculate', 'tenant', tenant,
        'args', json_build_object('changeId', change_id));

-- Gives each change its job, unless the transaction has set hookfleet.load_waits: a long sync
-- queues one job for each person at its end.
CREATE FUNCTION hookfleet.queue_recalculations() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.outbox (tenant, queue, job)
    SELECT slug, 'sync', hookfleet.recalculation_job(slug, added.id)
    FROM added JOIN hookfleet.tenants ON tenants.id = tenant_id
    WHERE current_setting('hookfleet.load_waits', true) IS DISTINCT FROM 'true';
    RETURN NULL;
END $$;
CREATE TRIGGER queue_jobs AFTER INSERT ON hookfleet.load_changes REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION hookfleet.queue_recalculations();

-- For an insert or a delete, whose rows are `changed`.
CREATE FUNCTION hookfleet.note_tasks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.load_changes (tenant_id, resource_id, days)
    SELECT tenant_id, resource_id, range_agg(load_days) FROM changed
    WHERE resource_id IS NOT NULL AND load_days IS NOT NULL GROUP BY 1, 2;
    RETURN NULL;
END $$;
CREATE TRIGGER note_arrival AFTER INSERT ON hookfleet.external_tasks REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION hookfleet.note_tasks();
CREATE TRIGGER note_removal AFTER DELETE ON hookfleet.external_tasks REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION hookfleet.note_tasks();

-- A task whose weight is as it was appears twice, and is passed over.
CREATE FUNCTION hookfleet.note_changed_tasks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.load_changes (tenant_id, resource_id, days)
    SELECT tenant_id, resource_id, range_agg(load_days) FROM (
        SELECT tenant_id, resource_id, load_days
        FROM (SELECT * FROM earlier UNION ALL SELECT * FROM later) AS both_states
        WHERE resource_id IS NOT NULL AND load_days IS NOT NULL
        GROUP BY id, tenant_id, resource_id, load_days, start_date, estimate_seconds
        HAVING count(*) = 1) AS changed
    GROUP BY 1, 2;
    RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER UPDATE ON hookfleet.external_tasks
    REFERENCING OLD TABLE AS earlier NEW TABLE AS later
    FOR EACH STATEMENT EXECUTE FUNCTION hookfleet.note_changed_tasks();

CREATE FUNCTION hookfleet.note_allocation() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.load_changes (tenant_id, resource_id, days)
    SELECT tenant_id, resource_id, range_agg(daterange(start_date, end_date, '[]'))
    FROM (SELECT (OLD).* UNION ALL SELECT (NEW).*) AS both_states
    WHERE type <> 'GHOST' GROUP BY 1, 2;
    RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON hookfleet.allocations
    FOR EACH ROW EXECUTE FUNCTION hookfleet.note_allocation();

CREATE FUNCTION hookfleet.note_resource() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.load_changes (tenant_id, resource_id, days)
    SELECT OLD.tenant_id, OLD.id, '{(,)}' WHERE OLD.weekly_hours IS DISTINCT FROM NEW.weekly_hours;
    RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER UPDATE OR DELETE ON hookfleet.resources
    FOR EACH ROW EXECUTE FUNCTION hookfleet.note_resource();

CREATE FUNCTION hookfleet.note_load_settings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hookfleet.roster_lock(NEW.tenant_id));
    INSERT INTO hookfleet.load_changes (tenant_id, resource_id, days)
    SELECT tenant_id, id, '{(,)}' FROM hookfleet.resources WHERE tenant_id = NEW.tenant_id;
    RETURN NULL;
END $$;
CREATE TRIGGER note_load_settings AFTER UPDATE ON hookfleet.modules FOR EACH ROW
    WHEN (NEW.key = 'resource_intelligence' AND OLD.config IS DISTINCT FROM NEW.config)
    EXECUTE FUNCTION hookfleet.note_load_settings();

INSERT INTO hookfleet.topics (name, description) VALUES
    ('resource.critical', 'A day of a person''s load became CRITICAL. The data is the notification');
INSERT INTO hookfleet.crons (name, description, cron, scope, job_type) VALUES
    ('load-catch-up', 'Queues the recalculations that are overdue', '*/5 * * * *', 'fleet', 'load.catch_up');
