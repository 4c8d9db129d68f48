DROP TABLE hookfleet.audit_log, hookfleet.modules, hookfleet.module_defaults, hookfleet.api_keys,
    hookfleet.users, hookfleet.tenants;
DROP ROUTINE hookfleet.open_to_tenants, hookfleet.microseconds, hookfleet.new_id,
    hookfleet.current_user_role, hookfleet.current_user_id, hookfleet.current_tenant_id;

-- The role stays, as other databases on the server may use it.
REVOKE USAGE ON SCHEMA hookfleet FROM hookfleet_api;
