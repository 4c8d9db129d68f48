-- name: connection_view
SELECT id, integration, status, status_cause AS "statusCause", status_reason AS "statusReason",
    base_url AS "baseUrl", config,
    (SELECT coalesce(jsonb_object_agg(name, '********'::text), '{}')
        FROM jsonb_object_keys(secrets - '{webhookToken,connectLink}'::text[]) AS name) AS secrets,
    webhook_enabled AS "webhookEnabled", polling_enabled AS "pollingEnabled",
    last_sync_at AS "lastSyncRunAt", last_sync ->> 'status' AS "lastSyncStatus",
    last_sync AS "lastSyncResult",
    nango_id AS "nangoConnectionId",
    CASE WHEN link_expires_at > now() AND secrets ? 'connectLink' THEN link_expires_at END
        AS "connectLinkExpiresAt",
    created_at AS "createdAt", updated_at AS "updatedAt",
    (SELECT nango_provider_key FROM hookfleet.integration_definitions WHERE slug = integration)
        AS _nango_provider_key,
    secrets AS _sealed
FROM hookfleet.connections

-- name: lock_connection
SELECT FROM hookfleet.connections WHERE id = :id FOR NO KEY UPDATE

-- name: read_definition
SELECT is_active, nango_provider_key FROM hookfleet.integration_definitions WHERE slug = :integration

-- name: create_connection
INSERT INTO hookfleet.connections (integration, site, status, base_url, config, secrets,
    token_hash, webhook_enabled, polling_enabled)
VALUES (:integration, :site, :status, :baseUrl, :config, :sealed,
    :token_hash, :webhookEnabled, :pollingEnabled)
RETURNING id

-- name: change_connection
UPDATE hookfleet.connections SET
    site = :site,
    base_url = :baseUrl,
    config = :config,
    secrets = :sealed,
    webhook_enabled = coalesce(:webhookEnabled, webhook_enabled),
    polling_enabled = coalesce(:pollingEnabled, polling_enabled),
    updated_at = now()
WHERE id = :id

-- name: move_connection
-- A disconnected one keeps only its token, so that what is still sent to it is known to be its own.
UPDATE hookfleet.connections SET
    status = :status,
    status_cause = NULL,
    status_reason = NULL,
    secrets = CASE WHEN :status = 'DISCONNECTED'
        THEN jsonb_strip_nulls(jsonb_build_object('webhookToken', secrets -> 'webhookToken'))
        ELSE secrets END,
    updated_at = now()
WHERE id = :id

-- name: replace_token
UPDATE hookfleet.connections SET secrets = :sealed, token_hash = :token_hash, updated_at = now()
WHERE id = :id
RETURNING id
