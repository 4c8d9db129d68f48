-- workers/events/log.sql says why look-ups have this shape.

-- name: prefer_index_probes
-- The planner would scan a small table once for each lead, and go on when it has since grown.
SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true)

-- name: read_connections
SELECT wanted.number - 1 AS index, found.*
FROM unnest(:tenant_id, :connection_id) WITH ORDINALITY AS wanted (tenant_id, id, number),
LATERAL (
    SELECT connection.config, tenant.time_zone, tenant.phone_region,
        connection.takes_webhooks AND NOT EXISTS (
            SELECT FROM hookfleet.modules
            WHERE tenant_id = wanted.tenant_id AND key = 'pancake_integration' AND NOT enabled
        ) AS is_switched_on
    FROM hookfleet.connections connection, hookfleet.tenants tenant
    WHERE connection.id = wanted.id AND connection.tenant_id = wanted.tenant_id
        AND tenant.id = wanted.tenant_id
    LIMIT 1) found

-- name: read_sources
SELECT wanted.number - 1 AS index, source.is_active, (
    SELECT id FROM hookfleet.branches
    WHERE id = source.branch_id AND tenant_id = wanted.tenant_id AND removed_at IS NULL) AS branch_id
FROM unnest(:tenant_id, :connection_id, :source_id)
    WITH ORDINALITY AS wanted (tenant_id, connection_id, source_id, number),
LATERAL (
    SELECT is_active, branch_id FROM hookfleet.sources
    WHERE connection_id = wanted.connection_id AND source_id = wanted.source_id
        AND tenant_id = wanted.tenant_id
    LIMIT 1) source

-- name: lock_records
SELECT wanted.number - 1 AS index, record.account_id,
    (extract(epoch FROM record.modified_on) * 1000000)::bigint AS modified_us
FROM unnest(:tenant_id, :connection_id, :record_id)
    WITH ORDINALITY AS wanted (tenant_id, connection_id, record_id, number),
LATERAL (
    SELECT account_id, modified_on FROM hookfleet.lead_records
    WHERE connection_id = wanted.connection_id AND record_id = wanted.record_id
        AND tenant_id = wanted.tenant_id
    FOR UPDATE) record

-- name: lock_accounts
-- In the order of their ids. Each is read as it is once locked, perhaps with another phone by then.
SELECT wanted.number - 1 AS index, account.id, account.display_name, account.normalized_phone,
    account.raw_phone, account.email, account.address, account.pancake,
    account.consent ->> 'marketing' = 'false' AS has_opted_out, (
        SELECT id FROM hookfleet.branches
        WHERE id = account.branch_id AND tenant_id = wanted.tenant_id AND removed_at IS NULL
    ) AS branch_id
FROM (
    SELECT DISTINCT ON (candidate.id) candidate.id, lead.tenant_id, lead.number
    FROM unnest(:tenant_id, :phone, :linked_id)
        WITH ORDINALITY AS lead (tenant_id, phone, linked_id, number),
    LATERAL (
        (SELECT id FROM hookfleet.accounts
        WHERE normalized_phone = lead.phone AND tenant_id IS NOT DISTINCT FROM lead.tenant_id
        LIMIT 1)
        UNION ALL SELECT lead.linked_id WHERE lead.linked_id IS NOT NULL) candidate
    ORDER BY candidate.id) wanted,
LATERAL (
    SELECT * FROM hookfleet.accounts
    WHERE id = wanted.id AND tenant_id IS NOT DISTINCT FROM wanted.tenant_id
    FOR UPDATE) account
