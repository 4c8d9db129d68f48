-- The catalogue of integrations, and tenants' connections to them.

CREATE TABLE hookfleet.integration_definitions (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    slug text NOT NULL UNIQUE,
    name text NOT NULL,
    category text NOT NULL,
    is_active boolean NOT NULL DEFAULT true
);
INSERT INTO hookfleet.integration_definitions (slug, name, category) VALUES
    ('pancake', 'Pancake CRM', 'CRM'),
    ('webhook', 'Webhook', 'OTHER');
GRANT SELECT ON hookfleet.integration_definitions TO hookfleet_api;

CREATE TABLE hookfleet.connections (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    integration text NOT NULL REFERENCES hookfleet.integration_definitions (slug),
    -- What tells two connections to one integration apart: for Pancake, the workspace.
    site text NOT NULL,
    status text NOT NULL CHECK (status IN (
        'PENDING_AUTHORIZATION', 'AUTHORIZING', 'CONNECTED', 'SYNCING', 'SYNC_FAILED', 'PAUSED',
        'ERROR', 'REFRESHING_TOKEN', 'DISCONNECTING', 'DISCONNECTED')),
    status_cause text, -- of an ERROR that the system found, as a word for programs
    status_reason text,
    base_url text,
    config jsonb NOT NULL,
    -- Each secret's name, and its value as iv:tag:ciphertext.
    secrets jsonb NOT NULL,
    -- SHA-256 of the token in the webhook's path, for an integration that has one.
    token_hash bytea UNIQUE,
    webhook_enabled boolean NOT NULL,
    polling_enabled boolean NOT NULL,
    -- Whether what arrives is processed. A failed poll must not cost a webhook.
    takes_webhooks boolean NOT NULL GENERATED ALWAYS AS (
        webhook_enabled AND status NOT IN ('PAUSED', 'DISCONNECTING', 'DISCONNECTED')) STORED,
    -- The claim of the run that is calling its service: see workers/connections/run.h.
    run_job_id uuid,
    run_token uuid,
    run_expires_at timestamptz,
    run_wait_reason text, -- why its last run was put off, if it was
    run_waits_until timestamptz,
    last_sync_at timestamptz,
    last_sync json, -- its result
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (tenant_id, id)
);
-- A disconnected row stays for audit, and does not block a new one.
CREATE UNIQUE INDEX connections_site_key ON hookfleet.connections (tenant_id, integration, site)
    WHERE status <> 'DISCONNECTED';
CREATE INDEX connections_claimed ON hookfleet.connections (run_job_id) WHERE run_job_id IS NOT NULL;
CALL hookfleet.open_to_tenants('hookfleet.connections', 'SELECT, INSERT, UPDATE');

-- Changes whenever anything that an ingress caches does, so that polling it costs one row.
CREATE TABLE hookfleet.connections_version (version uuid NOT NULL);
INSERT INTO hookfleet.connections_version VALUES (gen_random_uuid());

CREATE FUNCTION hookfleet.note_connection_change() RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path = '' AS $$
BEGIN
    UPDATE hookfleet.connections_version SET version = gen_random_uuid();
    RETURN NULL;
END $$;

-- Deferred, so that the one row is locked last and only while committing.
CREATE CONSTRAINT TRIGGER note_arrival AFTER INSERT OR DELETE ON hookfleet.connections
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hookfleet.note_connection_change();
CREATE CONSTRAINT TRIGGER note_change AFTER UPDATE ON hookfleet.connections
    INITIALLY DEFERRED FOR EACH ROW
    WHEN ((OLD.config, OLD.secrets, OLD.token_hash, OLD.takes_webhooks)
        IS DISTINCT FROM (NEW.config, NEW.secrets, NEW.token_hash, NEW.takes_webhooks))
    EXECUTE FUNCTION hookfleet.note_connection_change();
