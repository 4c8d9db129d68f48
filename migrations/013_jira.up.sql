-- Jira as an integration. Its issues are the external tasks.

INSERT INTO hookfleet.integration_definitions (slug, name, category) VALUES
    ('jira', 'Jira', 'PROJECT_MANAGEMENT');

INSERT INTO hookfleet.crons (name, description, cron, scope, integration, needs_polling, needs_secret, job_type)
VALUES
    ('jira-poll', 'Fetches the issues that have changed', '*/5 * * * *', 'connection', 'jira',
        true, 'apiToken', 'jira.sync'),
    ('jira-sweep', 'Finds the issues that have been deleted', '32 2 * * *', 'connection', 'jira',
        true, 'apiToken', 'jira.sweep'),
    ('jira-clean-up', 'Deletes Jira''s events after 30 days', '0 3 * * *', 'fleet', NULL,
        false, NULL, 'jira.clean_up');

-- How far each connection's polling has got.
CREATE TABLE hookfleet.jira_syncs (
    connection_id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    scope text NOT NULL, -- the site, projects and start field; if they change, polling starts afresh
    cursor timestamptz NOT NULL, -- the latest `updated` that is stored
    scan jsonb -- the place in a search that has yet to reach its end
);
CALL hookfleet.open_to_tenants('hookfleet.jira_syncs', 'SELECT');

CREATE INDEX events_of_jira ON hookfleet.events (processed_at)
    WHERE job_type IN ('jira.webhook', 'jira.polled');

-- Or a new connection to the same site would count every issue a second time.
CREATE FUNCTION hookfleet.forget_jira_tasks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO hookfleet.outbox (tenant, queue, job)
    SELECT slug, 'sync', json_build_object('id', hookfleet.new_id(), 'type', 'jira.forget',
        'tenant', slug, 'args', json_build_object('connectionId', NEW.id))
    FROM hookfleet.tenants WHERE id = NEW.tenant_id;
    RETURN NULL;
END $$;
CREATE TRIGGER forget_jira_tasks AFTER UPDATE OF status ON hookfleet.connections FOR EACH ROW
    WHEN (NEW.integration = 'jira' AND NEW.status = 'DISCONNECTED' AND OLD.status <> NEW.status)
    EXECUTE FUNCTION hookfleet.forget_jira_tasks();

-- Another site may use the same ids for older issues, which must not look stale.
CREATE FUNCTION hookfleet.forget_jira_versions() RETURNS trigger LANGUAGE plpgsql
SECURITY DEFINER SET search_path = '' AS $$
BEGIN
    UPDATE hookfleet.external_tasks SET versions = '{0,0}', modified_on = NULL, tombstone = NULL
    WHERE connection_id = NEW.id;
    RETURN NULL;
END $$;
CREATE TRIGGER forget_jira_versions AFTER UPDATE OF site ON hookfleet.connections FOR EACH ROW
    WHEN (NEW.integration = 'jira' AND OLD.site <> NEW.site)
    EXECUTE FUNCTION hookfleet.forget_jira_versions();
