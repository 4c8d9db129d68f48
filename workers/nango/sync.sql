-- name: hold_record_types
SELECT hookfleet.share_record_types(:tenant_id)

-- name: read_position
SELECT nango_provider_key, nango_id, type.id AS type_id, hookfleet.record_type_fields(type.id) AS fields,
    current.basis, kept.cursor, CASE WHEN kept.job_id = :job_id THEN kept.tally END AS tally
FROM hookfleet.connections AS connection
JOIN hookfleet.integration_definitions ON slug = integration
JOIN hookfleet.record_types AS type
    ON type.tenant_id = connection.tenant_id AND type.key = config -> 'models' ->> :model::text
CROSS JOIN concat_ws(' ', type.id, type.intake, resyncs, nango_id) AS current (basis)
LEFT JOIN hookfleet.sync_cursors AS kept
    ON (kept.connection_id, kept.model, kept.basis) = (connection.id, :model, current.basis)
WHERE connection.id = :id

-- name: store_cursor
INSERT INTO hookfleet.sync_cursors (connection_id, model, tenant_id, cursor, basis, job_id, tally)
VALUES (:id, :model, :tenant_id, :cursor, :basis, :job_id, :tally)
ON CONFLICT (connection_id, model) DO UPDATE
SET cursor = excluded.cursor, basis = excluded.basis, job_id = excluded.job_id, tally = excluded.tally

-- name: store_entities
INSERT INTO hookfleet.entities AS entity
    (id, tenant_id, record_type_id, connection_id, integration, model, source_external_id, synced)
SELECT unnest(:entity_id), :tenant_id::uuid, :type_id::uuid, :id::uuid, :integration::text, :model::text,
    unnest(:external_id), unnest(:synced)
ON CONFLICT (record_type_id, source_external_id, integration, model) DO UPDATE SET
    synced = excluded.synced,
    connection_id = excluded.connection_id,
    sync_version = entity.sync_version + 1,
    deleted_at = NULL,
    synced_at = now(),
    updated_at = now()
WHERE (entity.synced, entity.connection_id) <> (excluded.synced, excluded.connection_id)
    OR entity.deleted_at IS NOT NULL
RETURNING id, sync_version = 1 AS is_new

-- name: delete_entities
-- The LIMIT keeps it to one index probe for each id, whatever the planner believes of the table.
UPDATE hookfleet.entities
SET deleted_at = now(), sync_version = sync_version + 1, synced_at = now(), updated_at = now()
WHERE deleted_at IS NULL AND id = ANY (ARRAY(
    SELECT found.id FROM unnest(:external_id) AS gone (external_id), LATERAL (
        SELECT id FROM hookfleet.entities
        WHERE (record_type_id, source_external_id, integration, model)
            = (:type_id, gone.external_id, :integration, :model)
        LIMIT 1) AS found))
RETURNING id

-- name: forget_rejections
DELETE FROM hookfleet.rejected_records
WHERE connection_id = :id AND model = :model AND source_external_id = ANY (:external_id)

-- name: store_rejections
INSERT INTO hookfleet.rejected_records (tenant_id, connection_id, model, source_external_id, reason)
SELECT :tenant_id::uuid, :id::uuid, :model::text, unnest(:external_id), unnest(:reason)
ON CONFLICT (connection_id, model, source_external_id)
DO UPDATE SET reason = excluded.reason, rejected_at = now()
