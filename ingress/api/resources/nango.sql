-- name: rejected_record_view
SELECT id, connection_id AS "connectionId", model, nullif(source_external_id, '') AS "sourceExternalId",
    reason, rejected_at AS "rejectedAt"
FROM hookfleet.rejected_records

-- name: rewind_connection
UPDATE hookfleet.connections SET resyncs = resyncs + 1, updated_at = now() WHERE id = :id RETURNING id
