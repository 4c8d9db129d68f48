-- Tasks, their contributors and imports, and the keys that make a retried create harmless.

CREATE TABLE hookfleet.idempotency_keys (
    tenant_id uuid NOT NULL,
    user_id uuid NOT NULL, -- all zeros for the operator
    key text COLLATE "C" NOT NULL,
    request_hash bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    -- The first answer. It is filled in before the row is committed.
    status int,
    body text,
    PRIMARY KEY (tenant_id, user_id, key)
);
CREATE INDEX idempotency_keys_oldest ON hookfleet.idempotency_keys (created_at);
CALL hookfleet.open_to_tenants('hookfleet.idempotency_keys', 'SELECT, INSERT, UPDATE');

-- An instant, then enough of an id to part rows of the same instant, as one value that a cursor can
-- hold. Without an id, it is the instant's first.
CREATE FUNCTION hookfleet.place(instant timestamptz, id uuid DEFAULT NULL) RETURNS uuid
    LANGUAGE sql IMMUTABLE
    RETURN encode(
        int8send((extract(epoch FROM instant - timestamptz '0001-01-01 00:00Z') * 1000000)::bigint)
            || int8send(coalesce(uuid_hash_extended(id, 0), 0)), 'hex')::uuid;

-- English endings are dropped, but no word is: without their accents, "an", "can", "do" and "the"
-- are common in Vietnamese.
CREATE TEXT SEARCH DICTIONARY hookfleet.stems (TEMPLATE = snowball, LANGUAGE = english);
CREATE TEXT SEARCH CONFIGURATION hookfleet.words (COPY = simple);
ALTER TEXT SEARCH CONFIGURATION hookfleet.words ALTER MAPPING FOR asciiword WITH hookfleet.stems;

-- Text without its accents and ASCII punctuation. The D with a stroke is a letter of its own.
CREATE FUNCTION hookfleet.plain_text(given text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN regexp_replace(
        translate(regexp_replace(normalize(given, NFKD), '[\u0300-\u036f]', '', 'g'), 'đĐðÐ', 'dddd'),
        '[!-/:-@[-`{-~]', ' ', 'g');

CREATE FUNCTION hookfleet.search_query(typed text) RETURNS tsquery LANGUAGE sql IMMUTABLE
    RETURN plainto_tsquery('hookfleet.words', hookfleet.plain_text(typed));

-- Each status has its stage of the board. Three of them share its name.
CREATE FUNCTION hookfleet.stage_of(status text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE status WHEN 'pending' THEN 'todo' WHEN 'completed' THEN 'done' ELSE status END;
CREATE FUNCTION hookfleet.status_of(stage text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE stage WHEN 'todo' THEN 'pending' WHEN 'done' THEN 'completed' ELSE stage END;

-- An import can be undone for as long as its row is here.
CREATE TABLE hookfleet.task_imports (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    file_name text NOT NULL,
    task_count bigint NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
CALL hookfleet.open_to_tenants('hookfleet.task_imports', 'SELECT');

CREATE TABLE hookfleet.tasks (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL DEFAULT hookfleet.new_id(), -- an import keeps its own, so two tenants may share one
    assignee_id uuid,
    -- These three are null for the operator.
    created_by uuid DEFAULT hookfleet.current_user_id(),
    updated_by uuid DEFAULT hookfleet.current_user_id(),
    completed_by uuid,
    engagement_id uuid,
    work_item_id uuid,
    import_id uuid,
    sla_deadline timestamptz,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    completed_at timestamptz,
    -- What the lists are ordered by. Only an open task with a deadline has the second.
    place uuid NOT NULL GENERATED ALWAYS AS (hookfleet.place(created_at, id)) STORED,
    due_place uuid GENERATED ALWAYS AS (CASE WHEN status NOT IN ('completed', 'cancelled')
        AND NOT is_deleted THEN hookfleet.place(sla_deadline, id) END) STORED,
    is_deleted boolean NOT NULL DEFAULT false,
    is_edited boolean NOT NULL DEFAULT false, -- since it was created or imported
    sla_notice text COLLATE "C" CHECK (sla_notice IN ('nearing', 'passed')), -- the last one raised
    status text COLLATE "C" NOT NULL DEFAULT 'pending'
        CHECK (status IN ('pending', 'in_progress', 'review', 'completed', 'cancelled')),
    workflow_stage text COLLATE "C" NOT NULL DEFAULT 'todo'
        CHECK (workflow_stage IN ('todo', 'in_progress', 'review', 'done', 'cancelled')),
    priority text COLLATE "C" NOT NULL DEFAULT 'medium',
    work_item_type text COLLATE "C"
        CHECK (work_item_type IN ('dossier', 'position', 'ticket', 'generic')),
    title text NOT NULL,
    description text,
    source jsonb,
    words tsvector NOT NULL GENERATED ALWAYS AS (strip(to_tsvector('hookfleet.words',
        hookfleet.plain_text(title || ' ' || coalesce(description, ''))))) STORED,
    PRIMARY KEY (id, tenant_id),
    FOREIGN KEY (tenant_id, assignee_id) REFERENCES hookfleet.users (tenant_id, id),
    CHECK (work_item_id IS NULL OR work_item_type IS NOT NULL)
);
CREATE INDEX tasks_newest ON hookfleet.tasks (tenant_id, is_deleted, place);
CREATE INDEX tasks_by_assignee ON hookfleet.tasks (assignee_id, place) WHERE NOT is_deleted;
CREATE INDEX tasks_by_creator ON hookfleet.tasks (created_by, place) WHERE NOT is_deleted;
CREATE INDEX tasks_by_status ON hookfleet.tasks (tenant_id, status, place) WHERE NOT is_deleted;
CREATE INDEX tasks_by_stage ON hookfleet.tasks (tenant_id, workflow_stage, place) WHERE NOT is_deleted;
CREATE INDEX tasks_by_priority ON hookfleet.tasks (tenant_id, priority, place) WHERE NOT is_deleted;
CREATE INDEX tasks_by_engagement ON hookfleet.tasks (engagement_id, place)
    WHERE NOT is_deleted AND engagement_id IS NOT NULL;
CREATE INDEX tasks_by_engagement_stage ON hookfleet.tasks (engagement_id, workflow_stage, place)
    WHERE NOT is_deleted AND engagement_id IS NOT NULL;
CREATE INDEX tasks_by_work_item ON hookfleet.tasks (work_item_id, place)
    WHERE NOT is_deleted AND work_item_id IS NOT NULL;
CREATE INDEX tasks_by_work_item_type ON hookfleet.tasks (tenant_id, work_item_type, place)
    WHERE NOT is_deleted AND work_item_type IS NOT NULL;
CREATE INDEX tasks_by_deadline ON hookfleet.tasks (tenant_id, due_place, assignee_id, created_by)
    WHERE due_place IS NOT NULL;
CREATE INDEX tasks_awaiting_notice ON hookfleet.tasks (sla_deadline)
    WHERE due_place IS NOT NULL AND sla_notice IS DISTINCT FROM 'passed';
CREATE INDEX tasks_by_word ON hookfleet.tasks USING gin (words) WHERE NOT is_deleted;

CREATE TABLE hookfleet.task_contributors (
    tenant_id uuid NOT NULL,
    task_id uuid NOT NULL,
    user_id uuid NOT NULL,
    id uuid NOT NULL DEFAULT hookfleet.new_id(),
    added_at timestamptz NOT NULL DEFAULT now(),
    removed_at timestamptz,
    role text NOT NULL CHECK (role IN ('helper', 'reviewer', 'advisor', 'observer', 'supervisor')),
    notes text,
    PRIMARY KEY (task_id, user_id),
    FOREIGN KEY (tenant_id, task_id) REFERENCES hookfleet.tasks (tenant_id, id) ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, user_id) REFERENCES hookfleet.users (tenant_id, id)
);
CREATE INDEX task_contributors_by_user ON hookfleet.task_contributors (user_id, task_id)
    WHERE removed_at IS NULL;

-- Who changed and completed a task, and when, is never the writer's to say.
CREATE FUNCTION hookfleet.stamp_task() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        NEW.updated_at := greatest(clock_timestamp(), OLD.updated_at + interval '1 microsecond');
        NEW.updated_by := hookfleet.current_user_id();
        NEW.is_edited := true;
        IF NEW.sla_deadline IS DISTINCT FROM OLD.sla_deadline THEN
            NEW.sla_notice := NULL;
        END IF;
    END IF;
    IF NEW.status IS DISTINCT FROM OLD.status THEN
        NEW.completed_at := CASE WHEN NEW.status = 'completed' THEN NEW.updated_at END;
        NEW.completed_by := CASE WHEN NEW.status = 'completed' THEN NEW.updated_by END;
    END IF;
    RETURN NEW;
END $$;
-- An import brings its own history, and a notice is no edit.
CREATE TRIGGER stamp_new BEFORE INSERT ON hookfleet.tasks FOR EACH ROW
    WHEN (NEW.import_id IS NULL AND NEW.status = 'completed') EXECUTE FUNCTION hookfleet.stamp_task();
CREATE TRIGGER stamp_change BEFORE UPDATE ON hookfleet.tasks FOR EACH ROW
    WHEN (NEW.sla_notice IS NOT DISTINCT FROM OLD.sla_notice) EXECUTE FUNCTION hookfleet.stamp_task();

-- Row security. Each table's policy needs the other table, so one side reads it as its owner:
-- Postgres refuses policies that lead back to themselves.
CREATE FUNCTION hookfleet.contributed_tasks() RETURNS SETOF uuid
    LANGUAGE sql STABLE SECURITY DEFINER ROWS 100
BEGIN ATOMIC
    SELECT task_id FROM hookfleet.task_contributors
    WHERE user_id = hookfleet.current_user_id() AND removed_at IS NULL;
END;

CREATE FUNCTION hookfleet.owns_task(assignee_id uuid, created_by uuid) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN hookfleet.current_user_role() = 'admin' OR hookfleet.current_user_id() = assignee_id
        OR hookfleet.current_user_id() = created_by;

CALL hookfleet.open_to_tenants('hookfleet.tasks', 'SELECT,
    INSERT (title, description, assignee_id, engagement_id, status, workflow_stage, priority,
        sla_deadline, work_item_type, work_item_id, source),
    UPDATE (title, description, assignee_id, engagement_id, status, workflow_stage, priority,
        sla_deadline, work_item_type, work_item_id, source, is_deleted)');
-- The sub-selects make Postgres work out who is calling once, rather than for each row.
CREATE POLICY owners_and_contributors_see ON hookfleet.tasks AS RESTRICTIVE FOR SELECT USING (
    (SELECT hookfleet.current_user_role() = 'admin')
        OR assignee_id = (SELECT hookfleet.current_user_id())
        OR created_by = (SELECT hookfleet.current_user_id())
        OR id IN (SELECT hookfleet.contributed_tasks()));
CREATE POLICY owners_create ON hookfleet.tasks AS RESTRICTIVE FOR INSERT
    WITH CHECK (hookfleet.owns_task(assignee_id, created_by));
CREATE POLICY owners_edit ON hookfleet.tasks AS RESTRICTIVE FOR UPDATE
    USING (hookfleet.owns_task(assignee_id, created_by)
        AND (NOT is_deleted OR hookfleet.current_user_role() = 'admin'))
    WITH CHECK (hookfleet.owns_task(assignee_id, created_by));

CREATE FUNCTION hookfleet.owns_task(task_id uuid) RETURNS boolean LANGUAGE sql STABLE
    RETURN EXISTS (SELECT FROM hookfleet.tasks
        WHERE id = task_id AND hookfleet.owns_task(assignee_id, created_by));

CALL hookfleet.open_to_tenants('hookfleet.task_contributors',
    'SELECT, INSERT, UPDATE (id, role, notes, added_at, removed_at)');
CREATE POLICY owners_see_all_and_others_themselves ON hookfleet.task_contributors
    AS RESTRICTIVE FOR SELECT USING (
        (SELECT hookfleet.current_user_role() = 'admin')
            OR user_id = (SELECT hookfleet.current_user_id()) AND removed_at IS NULL
            OR hookfleet.owns_task(task_id));
CREATE POLICY owners_add ON hookfleet.task_contributors AS RESTRICTIVE FOR INSERT
    WITH CHECK (hookfleet.owns_task(task_id));
CREATE POLICY owners_change ON hookfleet.task_contributors AS RESTRICTIVE FOR UPDATE
    USING (hookfleet.owns_task(task_id));

-- Up to `most` of the tenant's tasks that hold the words. Under row security the index of words
-- cannot be used, as its operator is not leakproof. Row security then judges what this finds.
CREATE FUNCTION hookfleet.search_candidates(query tsquery, most int) RETURNS SETOF uuid
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
    SET enable_seqscan = off SET enable_indexscan = off AS $$
BEGIN
    RETURN QUERY SELECT id FROM hookfleet.tasks
    WHERE words @@ query AND NOT is_deleted AND tenant_id = hookfleet.current_tenant_id()
    LIMIT most;
END $$;

-- For words that are in many tasks: the newest `most` of those before a place. It finds nothing if
-- the words are common just there, since reading those tasks in turn then fills a page sooner.
CREATE FUNCTION hookfleet.distant_candidates(query tsquery, before uuid, most int)
    RETURNS SETOF uuid LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
    SET enable_seqscan = off AS $$
BEGIN
    IF (SELECT avg((words @@ query)::int) < 0.005 FROM (
        SELECT words FROM hookfleet.tasks
        WHERE tenant_id = hookfleet.current_tenant_id() AND NOT is_deleted
            AND (before IS NULL OR place < before)
        ORDER BY place DESC LIMIT 2000) AS nearby)
    THEN
        RETURN QUERY SELECT id FROM (
            SELECT id, place FROM hookfleet.tasks
            WHERE words @@ query AND NOT is_deleted AND tenant_id = hookfleet.current_tenant_id()
            OFFSET 0) AS found -- which keeps the order below from choosing the index
        WHERE before IS NULL OR place < before
        ORDER BY place DESC LIMIT most;
    END IF;
END $$;

REVOKE EXECUTE ON FUNCTION hookfleet.contributed_tasks, hookfleet.search_candidates,
    hookfleet.distant_candidates FROM PUBLIC;
GRANT EXECUTE ON FUNCTION hookfleet.contributed_tasks, hookfleet.search_candidates,
    hookfleet.distant_candidates TO hookfleet_api;

INSERT INTO hookfleet.crons (name, description, cron, scope, job_type) VALUES
    ('task-deadlines', 'Tells of tasks that near or pass their deadline', '* * * * *', 'fleet',
        'task.deadlines');
INSERT INTO hookfleet.topics (name, description) VALUES
    ('task.sla_nearing', 'An open task is nearing its deadline. The data is the notification'),
    ('task.sla_passed', 'An open task has passed its deadline. The data is the notification');
