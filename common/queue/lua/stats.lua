-- Counts the queue's jobs, and finds the one that has been waiting to run for longest.
--
-- Returns names and numbers. `oldestUs` is when that job became due, or 0 if there is none.

local oldest_us = math.huge
local function consider(job)
    local line = line_of(job)
    oldest_us = math.min(oldest_us, tonumber(line.dueUs) or tonumber(line.createdUs) or math.huge)
end

local length, running = redis.call('XLEN', keys.stream), 0
if length > 0 then
    local last_delivered, pending = last_delivered_id()
    running = math.min(pending, length)
    local first = redis.call('XRANGE', keys.stream, '(' .. last_delivered, '+', 'COUNT', 1)[1]
    if first then consider(field_of(first[2], 'job')) end
end

local waiting = redis.call('LLEN', keys.inbox)
for i, name in ipairs(redis.call('HKEYS', keys.lanes)) do
    waiting = waiting + redis.call('LLEN', lane_key(name))
    if i <= 2 * PAGE then consider(redis.call('LINDEX', lane_key(name), 0)) end
end

return {
    'ready', length - running,
    'running', running,
    'waiting', waiting,
    'delayed', redis.call('ZCARD', keys.delayed),
    'dead', redis.call('XLEN', keys.dead),
    'workers', redis.call('ZCOUNT', keys.workers, '(' .. now_ms, '+inf'),
    'priority', tonumber(redis.call('HGET', keys.state, 'priority')) or 0,
    'paused', paused and 1 or 0,
    'oldestUs', oldest_us == math.huge and 0 or oldest_us,
}
