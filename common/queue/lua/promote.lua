-- Sends on the delayed jobs that are due, and wakes the lanes that have rested long enough.
--
-- Returns the milliseconds until there is more to do, or -1 if nothing is waiting for its time; and
-- 1 if the inbox holds anything, which spares an idle worker a second call.

local function wait_for(key)
    local first = redis.call('ZRANGE', key, 0, 0, 'WITHSCORES')[2]
    return first and math.max(first - now_ms, 0) or math.huge
end

for _, lane_name in ipairs(take_due(keys.resting)) do get_lane(lane_name) end
enqueue_due()
commit()

local wait_ms = math.min(wait_for(keys.resting), wait_for(keys.delayed))
return { wait_ms == math.huge and -1 or wait_ms, redis.call('EXISTS', keys.inbox) }
