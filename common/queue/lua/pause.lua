-- Pauses the queue: nothing enters the stream, and what is ready there goes back to its lanes.

ensure_group()
redis.call('HSET', keys.state, 'paused', 1)
tenant_window = 0

local after = '(' .. last_delivered_id()
local entries = redis.call('XREVRANGE', keys.stream, '+', after, 'COUNT', PAGE)
while #entries > 0 do
    for _, entry in ipairs(entries) do withdraw(entry) end
    entries = redis.call('XREVRANGE', keys.stream, '+', after, 'COUNT', PAGE)
end
commit()
