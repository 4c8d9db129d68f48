-- name: create_imported_accounts
-- Workers take new phones in this order too, so neither waits for the other in a circle.
WITH account AS (
    INSERT INTO hookfleet.accounts (
        id, tenant_id, normalized_phone, raw_phone, display_name, email, consent)
    SELECT id, :tenant_id, phone, raw_phone, name, email, consent
    FROM unnest(:id, :phone, :raw_phone, :name, :email, :consent)
        AS given (id, phone, raw_phone, name, email, consent)
    ORDER BY phone COLLATE "C"
    ON CONFLICT (normalized_phone, tenant_id) DO NOTHING
    RETURNING id, tenant_id, normalized_phone)
INSERT INTO hookfleet.contacts (account_id, tenant_id, primary_phone) SELECT * FROM account

-- name: complete_accounts
-- Fills what is empty, and opts out. Locks are taken in the order of ids, as workers take them.
-- An account that is still empty may be given a name by the worker that we wait for, so the
-- UPDATE looks at the row again.
WITH found AS (
    SELECT account.id, given.*, account.display_name IS NULL AND given.name IS NOT NULL
        OR account.email IS NULL AND given.email IS NOT NULL
        OR given.consent -> 'marketing' = 'false'
            AND account.consent ->> 'marketing' IS DISTINCT FROM 'false' AS gains
    FROM unnest(:phone, :name, :email, :consent) AS given (phone, name, email, consent),
    LATERAL (
        SELECT * FROM hookfleet.accounts
        WHERE normalized_phone = given.phone AND tenant_id IS NOT DISTINCT FROM :tenant_id
        LIMIT 1) account
), locked AS (
    SELECT wanted.* FROM (SELECT * FROM found WHERE gains AND NOT :is_dry_run ORDER BY id) wanted,
    LATERAL (
        SELECT FROM hookfleet.accounts WHERE id = wanted.id AND normalized_phone = wanted.phone
        FOR NO KEY UPDATE) account
), changed AS (
    UPDATE hookfleet.accounts AS account SET
        display_name = coalesce(account.display_name, locked.name),
        email = coalesce(account.email, locked.email),
        consent = CASE WHEN locked.consent -> 'marketing' = 'false'
            THEN coalesce(account.consent, '{}') || locked.consent ELSE account.consent END,
        updated_at = now()
    FROM locked WHERE account.id = locked.id
    RETURNING account.id
)
SELECT count(*) AS found_count, count(*) FILTER (WHERE gains) AS gaining_count,
    (SELECT count(*) FROM changed) AS changed_count
FROM found

-- name: prefer_account_probes
-- The table's statistics date from before the import, when it may have been empty.
SELECT set_config('enable_seqscan', 'off', true)

-- name: begin_trial
CREATE TEMPORARY TABLE tried_phones (phone text COLLATE "C" PRIMARY KEY) ON COMMIT DROP

-- name: try_new_phones
INSERT INTO pg_temp.tried_phones
SELECT phone FROM unnest(:phone) AS phone
WHERE (SELECT true FROM hookfleet.accounts
    WHERE normalized_phone = phone AND tenant_id IS NOT DISTINCT FROM :tenant_id) IS NULL
ON CONFLICT DO NOTHING
