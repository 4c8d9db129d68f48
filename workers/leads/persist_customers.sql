-- name: insert_sources
INSERT INTO hookfleet.sources (tenant_id, connection_id, source_id, is_active)
SELECT unnest(:tenant_id), unnest(:connection_id), unnest(:source_id), true
ON CONFLICT DO NOTHING

-- name: update_records
-- All of them exist. Unlike a join, a conflict is always found through the index.
INSERT INTO hookfleet.lead_records (tenant_id, connection_id, record_id, account_id, modified_on)
SELECT unnest(:tenant_id), unnest(:connection_id), unnest(:record_id), unnest(:account_id),
    unnest(:modified_on)
ON CONFLICT (connection_id, record_id) DO UPDATE
SET account_id = excluded.account_id, modified_on = excluded.modified_on

-- name: release_phones
-- Uniqueness is checked row by row, and another account of the batch may be taking one of these.
UPDATE hookfleet.accounts SET normalized_phone = NULL WHERE id = ANY (:id)

-- name: write_accounts
-- New and changed ones together, so that all their phones are taken in one order.
WITH account AS (
    INSERT INTO hookfleet.accounts (
        id, tenant_id, branch_id, display_name, normalized_phone, raw_phone, email, address, pancake)
    SELECT unnest(:id), unnest(:tenant_id), unnest(:branch_id), unnest(:display_name),
        unnest(:normalized_phone), unnest(:raw_phone), unnest(:email), unnest(:address),
        unnest(:pancake)
    ON CONFLICT (id) DO UPDATE SET
        branch_id = excluded.branch_id, display_name = excluded.display_name,
        normalized_phone = excluded.normalized_phone, raw_phone = excluded.raw_phone,
        email = excluded.email, address = excluded.address, pancake = excluded.pancake,
        updated_at = now()
    RETURNING id, tenant_id, normalized_phone)
INSERT INTO hookfleet.contacts AS contact (account_id, tenant_id, primary_phone) SELECT * FROM account
ON CONFLICT (account_id) DO UPDATE SET primary_phone = excluded.primary_phone
WHERE contact.primary_phone IS DISTINCT FROM excluded.primary_phone
