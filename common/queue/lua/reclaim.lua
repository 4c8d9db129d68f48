-- Puts back the jobs of workers whose leases have run out, and then forgets those workers.
--
-- ARGV[2]  the lease in ms
-- Returns how many jobs were put back.

ensure_group()

-- A consumer with no lease has not renewed yet, or woke from a freeze. Its time starts now.
for _, consumer in ipairs(redis.call('XINFO', 'CONSUMERS', keys.stream, GROUP)) do
    redis.call('ZADD', keys.workers, 'NX', now_ms + ARGV[2], field_of(consumer, 'name'))
end

local reclaimed = 0
for _, worker in ipairs(redis.call('ZRANGE', keys.workers, '-inf', now_ms, 'BYSCORE')) do
    local pending = redis.call('XPENDING', keys.stream, GROUP, '-', '+', 4 * PAGE, worker)
    for _, entry in ipairs(pending) do
        -- The first crash is held against the whole batch. After that a job runs alone, marked as
        -- delivered again, so only the one that was running is blamed.
        local was_running = entry[4] > 1
        requeue(entry[1], function(crashes)
            return (crashes == 0 or was_running) and crashes + 1 or crashes
        end)
    end
    reclaimed = reclaimed + #pending

    -- Deleting a consumer drops its pending entries, so it must have none left.
    if #pending < 4 * PAGE then
        redis.call('XGROUP', 'DELCONSUMER', keys.stream, GROUP, worker)
        redis.call('ZREM', keys.workers, worker)
    end
end
commit()
return reclaimed
