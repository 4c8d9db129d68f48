-- Ends a pause, and fills every tenant's window.

ensure_group()
redis.call('HDEL', keys.state, 'paused')
tenant_window = tonumber(ARGV[1])

for _, name in ipairs(redis.call('HKEYS', keys.lanes)) do
    if not string.find(name, ':', 1, true) then get_lane(name) end
end
commit()
