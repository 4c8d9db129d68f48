-- Extends a worker's lease, which covers every job that it has taken from this queue.
--
-- ARGV[2]  the worker's name
-- ARGV[3]  the lease in ms
-- Returns the queue's priority.

local worker, lease_ms = ARGV[2], tonumber(ARGV[3])

-- If nobody at all has renewed for a while, it may be Redis that was away. Give the others a moment
-- to come back before they are taken for dead.
local renewed_ms = tonumber(redis.call('HGET', keys.state, 'renewed')) or now_ms
if now_ms - renewed_ms > lease_ms / 2 then
    local grace_ms = now_ms + math.floor(lease_ms * 3 / 8)
    for _, other in ipairs(redis.call('ZRANGE', keys.workers, '-inf', grace_ms, 'BYSCORE')) do
        redis.call('ZADD', keys.workers, grace_ms, other)
    end
end

redis.call('HSET', keys.state, 'renewed', now_ms)
redis.call('ZADD', keys.workers, now_ms + lease_ms, worker)
return tonumber(redis.call('HGET', keys.state, 'priority')) or 0
