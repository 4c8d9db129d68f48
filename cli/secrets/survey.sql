-- name: read_secrets
-- In both statements, %1$s and %2$s are a table and a column from the list in survey.c.
SELECT id, to_jsonb(%2$s) AS sealed FROM hookfleet.%1$s
WHERE id > :after AND %2$s IS NOT NULL
ORDER BY id LIMIT 100

-- name: write_secrets
-- Going through the table's row type turns the JSON back into whatever type the column has.
UPDATE hookfleet.%1$s AS stored
SET %2$s = (jsonb_populate_record(stored, jsonb_build_object('%2$s', resealed.sealed))).%2$s
FROM unnest(:id, :sealed) AS resealed (id, sealed)
WHERE stored.id = resealed.id
