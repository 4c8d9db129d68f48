-- Objects as the API shows them. As with db/views.sql, any other role must pick its rows by id.

-- name: record_type_view
SELECT id, key, name, project_id AS "projectId", base_key AS "baseType", schema,
    jsonb_path_query_array(hookfleet.record_type_fields(id), '$[*] ? (@.definedBy != $key)',
        jsonb_build_object('key', key)) AS "inheritedFields",
    version, created_at AS "createdAt", updated_at AS "updatedAt", id AS _place
FROM hookfleet.record_types

-- name: change_view
SELECT id, project_id AS "projectId", title, description, status, error, created_by AS "createdBy",
    created_at AS "createdAt", updated_at AS "updatedAt", merged_at AS "mergedAt"
FROM hookfleet.changes

-- name: entity_view
SELECT entity.id, type.key AS "recordType", connection_id AS "connectionId", integration, model,
    source_external_id AS "sourceExternalId",
    (SELECT coalesce(json_object_agg(name, coalesce(overrides -> name -> 'value', synced -> name)), '{}')
        FROM jsonb_to_recordset(hookfleet.record_type_fields(record_type_id)) AS field (name text)
    ) AS attributes,
    (SELECT coalesce(json_object_agg(name, json_build_object(
            'sourceType', CASE WHEN overrides ? name THEN 'USER' ELSE 'INTEGRATION' END,
            'overrideByUser', overrides ? name,
            'userId', overrides -> name -> 'userId',
            'updatedAt', coalesce((overrides -> name ->> 'at')::timestamptz, synced_at),
            'integration', integration,
            'sourceField', "sourceField",
            'sourceValue', synced -> name)), '{}')
        FROM jsonb_to_recordset(hookfleet.record_type_fields(record_type_id))
            AS field (name text, "sourceField" text)
    ) AS provenance,
    sync_version AS "syncVersion", synced_at AS "syncedAt", entity.created_at AS "createdAt",
    entity.updated_at AS "updatedAt", deleted_at IS NOT NULL AS _deleted
FROM hookfleet.entities AS entity
JOIN hookfleet.record_types AS type ON type.id = entity.record_type_id
