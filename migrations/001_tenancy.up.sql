-- Tenants and their people, and the role that row security binds.

-- Roles belong to the server, so a DBA, or another database's migration, may have made this one.
DO $$
BEGIN
    IF to_regrole('hookfleet_api') IS NULL THEN
        BEGIN
            CREATE ROLE hookfleet_api NOLOGIN;
        EXCEPTION WHEN duplicate_object OR unique_violation THEN
            NULL;
        END;
    END IF;
    -- From Postgres 16, a role's creator is its member without the right to become it.
    IF NOT pg_has_role('hookfleet_api',
        CASE WHEN current_setting('server_version_num')::int < 160000 THEN 'MEMBER' ELSE 'SET' END)
    THEN
        EXECUTE format('GRANT hookfleet_api TO %I', current_user);
    END IF;
EXCEPTION WHEN insufficient_privilege THEN
    RAISE 'the role % may not set up row security; have a DBA run: %GRANT hookfleet_api TO %;',
        current_user,
        CASE WHEN to_regrole('hookfleet_api') IS NULL
            THEN 'CREATE ROLE hookfleet_api NOLOGIN; ' ELSE '' END,
        quote_ident(current_user);
END $$;

GRANT USAGE ON SCHEMA hookfleet TO hookfleet_api;

-- Who is calling. The API sets these three in each transaction.
CREATE FUNCTION hookfleet.current_tenant_id() RETURNS uuid LANGUAGE sql STABLE
    RETURN nullif(current_setting('hookfleet.tenant_id', true), '')::uuid;
CREATE FUNCTION hookfleet.current_user_id() RETURNS uuid LANGUAGE sql STABLE
    RETURN nullif(current_setting('hookfleet.user_id', true), '')::uuid;
CREATE FUNCTION hookfleet.current_user_role() RETURNS text LANGUAGE sql STABLE
    RETURN nullif(current_setting('hookfleet.user_role', true), '');

-- A version 7 UUID, as the program makes them: the time first, so that ids order rows.
CREATE FUNCTION hookfleet.new_id() RETURNS uuid LANGUAGE plpgsql AS $$
DECLARE
    now_us bigint := extract(epoch FROM clock_timestamp()) * 1000000;
BEGIN
    RETURN encode(int8send((now_us / 1000 << 16) | (7 << 12) | (now_us % 1000 * 4096 / 1000))
        || substr(uuid_send(gen_random_uuid()), 9), 'hex');
END $$;

-- An instant as the program holds it.
CREATE FUNCTION hookfleet.microseconds(instant timestamptz) RETURNS bigint LANGUAGE sql STABLE
    RETURN extract(epoch FROM instant) * 1000000;

-- Opens a table to the API, each tenant to its own rows.
CREATE PROCEDURE hookfleet.open_to_tenants(target regclass, privileges text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %s ALTER tenant_id SET DEFAULT hookfleet.current_tenant_id()', target);
    EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', target);
    EXECUTE format('CREATE POLICY own_tenant ON %s USING (tenant_id = hookfleet.current_tenant_id())', target);
    EXECUTE format('GRANT %s ON %s TO hookfleet_api', privileges, target);
END $$;

CREATE TABLE hookfleet.tenants (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    -- It never changes, as it names the tenant's lanes in Redis.
    slug text COLLATE "C" NOT NULL UNIQUE CHECK (slug ~ '^[a-z0-9][a-z0-9_-]{0,62}$'),
    name text NOT NULL,
    time_zone text NOT NULL,
    phone_region text NOT NULL,
    -- Orders the API's list, whose cursors must not give the id away.
    place uuid NOT NULL DEFAULT hookfleet.new_id(),
    created_at timestamptz NOT NULL DEFAULT now()
);
ALTER TABLE hookfleet.tenants ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_tenant ON hookfleet.tenants USING (id = hookfleet.current_tenant_id());
GRANT SELECT ON hookfleet.tenants TO hookfleet_api;

CREATE TABLE hookfleet.users (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    name text NOT NULL,
    email text,
    role text NOT NULL CHECK (role IN ('admin', 'manager', 'member')),
    kind text NOT NULL CHECK (kind IN ('user', 'agent')),
    is_active boolean NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (tenant_id, id)
);
CREATE UNIQUE INDEX users_email_key ON hookfleet.users (tenant_id, lower(email));
CALL hookfleet.open_to_tenants('hookfleet.users', 'SELECT, INSERT, UPDATE');

CREATE TABLE hookfleet.api_keys (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    user_id uuid NOT NULL,
    name text,
    key_hash bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT now(),
    FOREIGN KEY (tenant_id, user_id) REFERENCES hookfleet.users (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.api_keys', 'SELECT, INSERT, DELETE');

-- The modules that there are, each with what a tenant gets until it says otherwise.
CREATE TABLE hookfleet.module_defaults (
    key text PRIMARY KEY,
    enabled boolean NOT NULL,
    config jsonb,
    place uuid NOT NULL DEFAULT hookfleet.new_id() -- orders the API's list
);
INSERT INTO hookfleet.module_defaults (key, enabled, config) VALUES
    ('pancake_integration', true, NULL),
    ('resource_intelligence', true, '{"hardCap": 110}'),
    ('risk_sentinel', true, '{"sensitivity": "high"}'),
    ('portfolio_rollups', false, NULL),
    ('ai_assistant', false, NULL),
    ('document_processing', false, NULL);
GRANT SELECT ON hookfleet.module_defaults TO hookfleet_api;

-- Every tenant has a row for every module, from its creation.
CREATE TABLE hookfleet.modules (
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    key text NOT NULL REFERENCES hookfleet.module_defaults,
    enabled boolean NOT NULL,
    config jsonb,
    version int NOT NULL DEFAULT 1,
    updated_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant_id, key)
);
CALL hookfleet.open_to_tenants('hookfleet.modules', 'SELECT, UPDATE');

CREATE TABLE hookfleet.audit_log (
    id uuid NOT NULL DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    actor text NOT NULL CHECK (actor IN ('operator', 'user', 'agent', 'system')),
    user_id uuid,
    action text NOT NULL,
    object_id text,
    details jsonb,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.audit_log', 'SELECT, INSERT');
