-- name: identify_caller
-- Always one row. The person is the key's, or the one that the operator acts for.
SELECT person.id AS user_id, person.role, person.kind, person.is_active,
    tenant.slug, tenant.time_zone, tenant.phone_region,
    person.tenant_id = tenant.id AS belongs,
    (SELECT enabled FROM hookfleet.modules
        WHERE tenant_id = tenant.id AND key = :module) AS module_enabled,
    set_config('hookfleet.tenant_id', coalesce(tenant.id::text, ''), true),
    set_config('hookfleet.user_id', coalesce(person.id::text, ''), true),
    set_config('hookfleet.user_role', coalesce(person.role, 'admin'), true)
FROM (SELECT) AS always
LEFT JOIN hookfleet.tenants AS tenant ON tenant.slug = :tenant
LEFT JOIN hookfleet.users AS person ON person.id = coalesce(
    :acting_for, (SELECT user_id FROM hookfleet.api_keys WHERE key_hash = :caller_key_hash))

-- name: submit_to_row_security
SET LOCAL ROLE hookfleet_api
