-- name: lock_entity
-- The subquery runs before any row is read, so the record types' lock comes first.
SELECT FROM hookfleet.entities
WHERE id = :id AND (SELECT true FROM hookfleet.share_record_types(hookfleet.current_tenant_id()))
FOR NO KEY UPDATE

-- name: read_entity_fields
SELECT hookfleet.record_type_fields(record_type_id) AS fields FROM hookfleet.entities WHERE id = :id

-- name: override_attributes
UPDATE hookfleet.entities SET
    overrides = overrides || (
        SELECT jsonb_object_agg(key,
            jsonb_build_object('value', value, 'userId', hookfleet.current_user_id(), 'at', now()))
        FROM jsonb_each(:attributes::jsonb)),
    updated_at = now()
WHERE id = :id AND :attributes::jsonb <> '{}'
RETURNING id

-- name: lift_overrides
WITH lifted AS (SELECT ARRAY(SELECT jsonb_array_elements_text(:attributes)) AS names)
UPDATE hookfleet.entities
SET overrides = CASE WHEN :has_attributes THEN overrides - names ELSE '{}' END, updated_at = now()
FROM lifted
WHERE id = :id AND overrides <> '{}' AND (overrides ?| names OR NOT :has_attributes)
RETURNING id
