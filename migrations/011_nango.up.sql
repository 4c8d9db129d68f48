-- Connections through Nango, and the sync of their records.

-- The integration's id in Nango; null for those that we speak to ourselves.
ALTER TABLE hookfleet.integration_definitions ADD nango_provider_key text UNIQUE;

-- All that it takes to offer another of Nango's integrations.
CREATE PROCEDURE hookfleet.add_nango_integration(slug text, name text, category text) LANGUAGE sql AS $$
    INSERT INTO hookfleet.integration_definitions (slug, name, category, nango_provider_key)
    VALUES (slug, name, category, slug);
    INSERT INTO hookfleet.crons (name, description, cron, scope, integration, needs_polling, job_type)
    VALUES (slug || '-sync', 'Fetches changed records from Nango', '*/5 * * * *', 'connection', slug,
        true, 'nango.sync');
$$;
CALL hookfleet.add_nango_integration('hubspot', 'HubSpot', 'CRM');
CALL hookfleet.add_nango_integration('salesforce', 'Salesforce', 'CRM');
CALL hookfleet.add_nango_integration('stripe', 'Stripe', 'PAYMENTS');
CALL hookfleet.add_nango_integration('zendesk', 'Zendesk', 'SUPPORT');
CALL hookfleet.add_nango_integration('intercom', 'Intercom', 'SUPPORT');
CALL hookfleet.add_nango_integration('gmail', 'Gmail', 'EMAIL');

INSERT INTO hookfleet.crons (name, description, cron, scope, job_type) VALUES
    ('authorizations', 'Completes, reports and ends authorizations that are pending at Nango',
        '*/5 * * * *', 'fleet', 'nango.authorizations');

ALTER TABLE hookfleet.connections
    ADD nango_id text, -- which Nango picks when the user authorizes
    ADD link_expires_at timestamptz, -- of the connectLink among its secrets
    ADD reminded_at timestamptz, -- when its admins were told that it is still not authorized
    ADD resyncs int NOT NULL DEFAULT 0;
CREATE UNIQUE INDEX connections_nango_key ON hookfleet.connections (nango_id, integration)
    WHERE nango_id IS NOT NULL AND status <> 'DISCONNECTED';
CREATE CONSTRAINT TRIGGER note_nango_id AFTER UPDATE ON hookfleet.connections
    INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.nango_id IS DISTINCT FROM NEW.nango_id)
    EXECUTE FUNCTION hookfleet.note_connection_change();

-- How far each model has been read. It moves in the transaction that stores the page.
CREATE TABLE hookfleet.sync_cursors (
    connection_id uuid NOT NULL REFERENCES hookfleet.connections,
    model text NOT NULL,
    tenant_id uuid NOT NULL,
    cursor text NOT NULL,
    basis text NOT NULL, -- what it was read from and into: under any other, it does not count
    job_id uuid NOT NULL, -- the sync that last moved it
    tally json NOT NULL, -- what that sync had counted of this model, for its next attempt
    PRIMARY KEY (connection_id, model)
);
CALL hookfleet.open_to_tenants('hookfleet.sync_cursors', 'SELECT');

-- Records whose latest version does not fit their type.
CREATE TABLE hookfleet.rejected_records (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL REFERENCES hookfleet.connections,
    model text COLLATE "C" NOT NULL,
    source_external_id text COLLATE "C" NOT NULL, -- empty for all that have no usable id
    reason text NOT NULL,
    rejected_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (connection_id, model, source_external_id)
);
CALL hookfleet.open_to_tenants('hookfleet.rejected_records', 'SELECT');

INSERT INTO hookfleet.topics (name, description) VALUES
    ('connection.authorized', 'A user completed an authorization at Nango. The data is the notification'),
    ('connection.unauthorized', 'A connection has waited an hour to be authorized. The data is the notification'),
    ('connection.ended', 'A connection was abandoned, or deleted at Nango. The data is the notification'),
    ('connection.records_rejected', 'A sync met records that do not fit their type. The data is the notification');
