-- name: let_load_wait
SELECT set_config('hookfleet.load_waits', 'true', true)

-- name: read_load_switch
SELECT enabled FROM hookfleet.modules WHERE tenant_id = :tenant_id AND key = 'resource_intelligence'
