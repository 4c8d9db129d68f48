-- Tenants' endpoints, the topics that they subscribe to, and what is sent to them.

CREATE TABLE hookfleet.topics (
    name text COLLATE "C" PRIMARY KEY CHECK (name ~ '^[a-z_]+\.[a-z_]+$'),
    description text NOT NULL,
    place uuid NOT NULL DEFAULT hookfleet.new_id() -- orders the API's list
);
INSERT INTO hookfleet.topics (name, description) VALUES
    ('ticket.assigned', 'A ticket was assigned or reassigned. The data is the ticket'),
    ('ticket.unmapped_branch', 'A new ticket''s source has no branch. The data is the ticket'),
    ('ticket.no_telesales', 'A new ticket''s branch has no active telesales. The data is the ticket'),
    ('connection.error', 'A connection needs an admin, as for a rejected key. The data is the notification'),
    ('job.failed', 'A job or an event went to the dead-letter queue. The data is that job or event');
GRANT SELECT ON hookfleet.topics TO hookfleet_api;

-- The subscriptions that take a topic in.
CREATE FUNCTION hookfleet.topic_patterns(topic text) RETURNS text[] LANGUAGE sql IMMUTABLE
    RETURN ARRAY[topic, split_part(topic, '.', 1) || '.*', '*'];

CREATE TABLE hookfleet.endpoints (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    url text NOT NULL,
    description text,
    topics text[] NOT NULL,
    is_active boolean NOT NULL,
    disabled_reason text, -- null unless it was the system that disabled it
    -- Both as iv:tag:ciphertext. The old one signs too, until its time is up.
    secret text NOT NULL,
    old_secret text,
    old_secret_expires_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX endpoints_newest ON hookfleet.endpoints (tenant_id, id);
CALL hookfleet.open_to_tenants('hookfleet.endpoints', 'SELECT, INSERT, UPDATE, DELETE');

-- One message to one endpoint. Its id is also its job's, and the webhook-id.
CREATE TABLE hookfleet.deliveries (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    endpoint_id uuid NOT NULL, -- no foreign key: the log outlasts the endpoint
    created_at timestamptz NOT NULL DEFAULT now(),
    next_attempt_at timestamptz,
    finished_at timestamptz,
    replay int NOT NULL DEFAULT 0, -- resends so far; a job with a lower number is out of date
    attempts int NOT NULL DEFAULT 0, -- since it was last resent
    state text COLLATE "C" NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'succeeded', 'dead', 'cancelled')),
    topic text COLLATE "C" NOT NULL,
    error text,
    body text NOT NULL,
    CHECK ((state = 'queued') = (finished_at IS NULL))
);
CREATE INDEX deliveries_newest ON hookfleet.deliveries (tenant_id, id);
CREATE INDEX deliveries_by_endpoint ON hookfleet.deliveries (endpoint_id, id);
CALL hookfleet.open_to_tenants('hookfleet.deliveries', 'SELECT, INSERT, UPDATE');

CREATE TABLE hookfleet.delivery_attempts (
    delivery_id uuid NOT NULL REFERENCES hookfleet.deliveries ON DELETE CASCADE,
    id uuid NOT NULL DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    started_at timestamptz NOT NULL,
    duration_ms int NOT NULL,
    status int, -- null if no answer came
    error text,
    response text, -- the start of the reply's body
    PRIMARY KEY (delivery_id, started_at)
);
CALL hookfleet.open_to_tenants('hookfleet.delivery_attempts', 'SELECT');

-- A delivery's job, for the outbox. Its lane is the one that common/jobs/types.c gives http jobs.
CREATE FUNCTION hookfleet.delivery_job(tenant text, id uuid, endpoint_id uuid, replay int)
RETURNS json LANGUAGE sql STABLE
    RETURN json_build_object('id', id, 'type', 'delivery', 'tenant', tenant,
        'lane', 'endpoint:' || endpoint_id, 'laneWindow', 10, 'maxAttempts', 10, 'replay', replay);

-- Sends `data` to the tenant's subscribers if the transaction commits, and returns how many they
-- are. As in the API's views, an object's fields that begin with '_' are not shown.
CREATE FUNCTION hookfleet.publish(tenant uuid, topic text, data json) RETURNS int
LANGUAGE plpgsql AS $$
DECLARE
    subscribers uuid[] := ARRAY(
        SELECT id FROM hookfleet.endpoints
        WHERE tenant_id = tenant AND is_active AND topics && hookfleet.topic_patterns(topic));
    message text;
BEGIN
    IF subscribers = '{}' THEN
        RETURN 0;
    END IF;
    IF json_typeof(data) = 'object' THEN
        SELECT concat('{', string_agg(format('%s:%s', to_json(key), value), ','), '}') INTO data
        FROM json_each(data) WHERE NOT starts_with(key, '_');
    END IF;
    message := format('{"type":%s,"timestamp":"%s","data":%s}', to_json(topic),
        to_char(clock_timestamp() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
        coalesce(data, 'null'));

    WITH made AS (
        INSERT INTO hookfleet.deliveries (tenant_id, endpoint_id, topic, body)
        SELECT publish.tenant, unnest(subscribers), publish.topic, message
        RETURNING id, endpoint_id
    )
    INSERT INTO hookfleet.outbox (tenant, queue, job)
    SELECT slug, 'deliveries', hookfleet.delivery_job(slug, made.id, endpoint_id, 0)
    FROM made, hookfleet.tenants WHERE tenants.id = publish.tenant;
    RETURN cardinality(subscribers);
END $$;

-- Publishes the rows of the query `view` that have those ids. Unless somebody subscribes, the query
-- is not even planned. A null tenant is the API's caller's.
CREATE FUNCTION hookfleet.publish_rows(view text, tenant_ids uuid[], topic_names text[], ids uuid[])
RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    published int;
BEGIN
    SELECT array_agg(tenant), array_agg(topic), array_agg(id) INTO tenant_ids, topic_names, ids
    FROM (
        SELECT coalesce(tenant, hookfleet.current_tenant_id()) AS tenant, topic, id
        FROM unnest(tenant_ids, topic_names, ids) AS given (tenant, topic, id)) AS wanted
    WHERE EXISTS (
        SELECT FROM hookfleet.endpoints
        WHERE tenant_id = tenant AND is_active AND topics && hookfleet.topic_patterns(topic)
        OFFSET 0);
    IF ids IS NULL THEN
        RETURN 0;
    END IF;
    EXECUTE format('SELECT sum(hookfleet.publish(wanted.tenant, wanted.topic, to_json(shown.*)))
        FROM unnest($1, $2, $3) AS wanted (tenant, topic, id),
        LATERAL (SELECT * FROM (%s) AS found WHERE found.id = wanted.id LIMIT 1) AS shown', view)
        INTO published USING tenant_ids, topic_names, ids;
    RETURN coalesce(published, 0);
END $$;
