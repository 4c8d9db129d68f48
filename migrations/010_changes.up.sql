-- Record types, the changes that alter them, and the entities that they give shape to.

CREATE TABLE hookfleet.projects (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    name text NOT NULL,
    description text,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.projects', 'SELECT, INSERT, UPDATE, DELETE');

CREATE TABLE hookfleet.record_types (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    project_id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    base_key text COLLATE "C",
    name text,
    schema jsonb NOT NULL, -- its own fields, without those that it inherits
    version int NOT NULL DEFAULT 1,
    intake int NOT NULL DEFAULT 1, -- rises when records must be read again to fill its fields
    change_id uuid, -- that made this version, if one did
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (tenant_id, key),
    FOREIGN KEY (tenant_id, project_id) REFERENCES hookfleet.projects (tenant_id, id),
    FOREIGN KEY (tenant_id, base_key) REFERENCES hookfleet.record_types (tenant_id, key)
);
CALL hookfleet.open_to_tenants('hookfleet.record_types', 'SELECT, INSERT, UPDATE, DELETE');

-- One lock covers all of a tenant's record types, as a change to one reaches those derived from it.
-- Whoever alters them takes it alone, and whoever writes entities shares it. Take it first.
CREATE FUNCTION hookfleet.lock_record_types(tenant uuid) RETURNS void LANGUAGE sql
    RETURN pg_advisory_xact_lock(hashtextextended('record types ' || tenant::text, 0));
CREATE FUNCTION hookfleet.share_record_types(tenant uuid) RETURNS void LANGUAGE sql
    RETURN pg_advisory_xact_lock_shared(hashtextextended('record types ' || tenant::text, 0));

-- A type's own fields and those that it inherits. Of two with one name, the nearer counts.
CREATE FUNCTION hookfleet.record_type_fields(type_id uuid) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH RECURSIVE lineage AS (
            SELECT tenant_id, key, base_key, schema, 0 AS distance
            FROM hookfleet.record_types WHERE id = type_id
            UNION ALL
            SELECT base.tenant_id, base.key, base.base_key, base.schema, distance + 1
            FROM lineage JOIN hookfleet.record_types AS base
                ON (base.tenant_id, base.key) = (lineage.tenant_id, lineage.base_key)
        ) CYCLE key SET is_cycle USING path
        SELECT coalesce(jsonb_agg(field ORDER BY distance DESC, position), '[]') FROM (
            SELECT DISTINCT ON (field ->> 'name')
                field || jsonb_build_object('definedBy', key) AS field, distance, position
            FROM lineage, jsonb_array_elements(schema -> 'fields') WITH ORDINALITY AS own (field, position)
            ORDER BY own.field ->> 'name', distance) AS nearest);
END $$;

CREATE TABLE hookfleet.record_type_versions (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    record_type_id uuid NOT NULL REFERENCES hookfleet.record_types ON DELETE CASCADE,
    version int NOT NULL,
    base_key text,
    schema jsonb NOT NULL,
    change_id uuid,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (record_type_id, version)
);
CALL hookfleet.open_to_tenants('hookfleet.record_type_versions', 'SELECT, INSERT');

CREATE FUNCTION hookfleet.keep_record_type_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.record_type_versions (tenant_id, record_type_id, version, base_key, schema, change_id)
    VALUES (NEW.tenant_id, NEW.id, NEW.version, NEW.base_key, NEW.schema, NEW.change_id);
    RETURN NULL;
END $$;
CREATE TRIGGER keep_version AFTER INSERT OR UPDATE OF version ON hookfleet.record_types
    FOR EACH ROW EXECUTE FUNCTION hookfleet.keep_record_type_version();

CREATE TABLE hookfleet.changes (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    project_id uuid NOT NULL,
    title text NOT NULL,
    description text,
    status text NOT NULL DEFAULT 'Draft' CHECK (status IN ('Draft', 'ValidationFailed', 'Merged')),
    error text,
    job_id uuid, -- the last that was asked to execute it, unless it has been edited since
    created_by uuid DEFAULT hookfleet.current_user_id(),
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    merged_at timestamptz,
    UNIQUE (tenant_id, id),
    FOREIGN KEY (tenant_id, project_id) REFERENCES hookfleet.projects (tenant_id, id),
    CHECK ((status = 'ValidationFailed') = (error IS NOT NULL)),
    CHECK ((status = 'Merged') = (merged_at IS NOT NULL))
);
CALL hookfleet.open_to_tenants('hookfleet.changes', 'SELECT, INSERT, UPDATE, DELETE');

CREATE TABLE hookfleet.change_targets (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    change_id uuid NOT NULL REFERENCES hookfleet.changes ON DELETE CASCADE,
    record_type_key text COLLATE "C" NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (change_id, record_type_key),
    FOREIGN KEY (tenant_id, record_type_key) REFERENCES hookfleet.record_types (tenant_id, key)
);
CALL hookfleet.open_to_tenants('hookfleet.change_targets', 'SELECT, INSERT, DELETE');

CREATE TABLE hookfleet.patch_ops (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    target_id uuid NOT NULL REFERENCES hookfleet.change_targets ON DELETE CASCADE,
    position bigint GENERATED ALWAYS AS IDENTITY, -- the order in which a change's are applied
    op_type text NOT NULL CHECK (op_type IN ('add_field', 'set_field', 'remove_field', 'rename_field')),
    payload jsonb NOT NULL,
    created_by uuid DEFAULT hookfleet.current_user_id(),
    created_at timestamptz NOT NULL DEFAULT now(),
    -- The stamp: when it ran, and its type's schema and version before that execution.
    executed_at timestamptz,
    previous_snapshot jsonb,
    previous_version int
);
CREATE UNIQUE INDEX patch_ops_field_key ON hookfleet.patch_ops (target_id, (payload ->> 'field'));
CALL hookfleet.open_to_tenants('hookfleet.patch_ops', 'SELECT, INSERT, DELETE');

CREATE TABLE hookfleet.record_type_snapshots (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    project_id uuid NOT NULL,
    change_id uuid NOT NULL REFERENCES hookfleet.changes,
    record_type_key text COLLATE "C" NOT NULL,
    schema jsonb NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (change_id, record_type_key)
);
CALL hookfleet.open_to_tenants('hookfleet.record_type_snapshots', 'SELECT');

CREATE FUNCTION hookfleet.refuse_to_alter_snapshot() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'snapshots are immutable';
END $$;
CREATE TRIGGER immutable BEFORE UPDATE OR DELETE ON hookfleet.record_type_snapshots
    FOR EACH ROW EXECUTE FUNCTION hookfleet.refuse_to_alter_snapshot();

-- It has no foreign keys, as checking them would slow a sync. Its key names the integration rather
-- than the connection, so that connecting anew finds the same entities.
CREATE TABLE hookfleet.entities (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    record_type_id uuid NOT NULL,
    connection_id uuid NOT NULL,
    sync_version bigint NOT NULL DEFAULT 1, -- rises whenever a sync changes it
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    synced_at timestamptz NOT NULL DEFAULT now(),
    deleted_at timestamptz, -- the row stays a while, so that its overrides return if the record does
    integration text COLLATE "C" NOT NULL,
    model text COLLATE "C" NOT NULL,
    source_external_id text COLLATE "C" NOT NULL,
    synced jsonb NOT NULL, -- field name: the source's value
    overrides jsonb NOT NULL DEFAULT '{}', -- field name: {value, userId, at}
    UNIQUE (record_type_id, source_external_id, integration, model)
);
CREATE INDEX entities_newest ON hookfleet.entities (tenant_id, id);
CREATE INDEX entities_deleted ON hookfleet.entities (deleted_at) WHERE deleted_at IS NOT NULL;
CALL hookfleet.open_to_tenants('hookfleet.entities', 'SELECT, UPDATE');

INSERT INTO hookfleet.topics (name, description) VALUES
    ('change.merged', 'A change was merged. The data is the change'),
    ('change.failed', 'A change could not be executed. The data is the change'),
    ('record_type.changed', 'A change altered a record type''s own fields. The data is the record type'),
    ('entity.created', 'A sync brought a new record. The data is the entity'),
    ('entity.updated', 'A sync or an override changed an entity. The data is the entity'),
    ('entity.deleted', 'A record was deleted at its source. The data is the entity as it last was');
