-- name: account_view
SELECT id, display_name AS "displayName", normalized_phone AS "normalizedPhone",
    raw_phone AS "rawPhone", email, address, branch_id AS "branchId",
    json_build_object('marketing', consent ->> 'marketing' IS DISTINCT FROM 'false') AS consent,
    created_at AS "createdAt", updated_at AS "updatedAt"
FROM hookfleet.accounts

-- name: consent_view
SELECT id, consent ->> 'marketing' IS DISTINCT FROM 'false' AS marketing FROM hookfleet.accounts

-- name: lock_account
SELECT FROM hookfleet.accounts WHERE id = :id FOR NO KEY UPDATE

-- name: set_consent
UPDATE hookfleet.accounts SET
    consent = coalesce(consent, '{}') || jsonb_build_object('marketing', :marketing::boolean),
    updated_at = now()
WHERE id = :id
RETURNING id
