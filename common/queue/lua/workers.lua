-- Lists the queue's live workers.
--
-- ARGV[2]  how many of each one's jobs to show
-- Returns for each worker: its name, how many jobs it holds, and JSON for the first of them.

local counts = {}
if redis.call('XLEN', keys.stream) > 0 then
    for _, consumer in ipairs(redis.call('XPENDING', keys.stream, GROUP)[4] or {}) do
        counts[consumer[1]] = tonumber(consumer[2])
    end
end

local function describe(pending)
    local entry = redis.call('XRANGE', keys.stream, pending[1], pending[1])[1]
    local line = line_of(entry and field_of(entry[2], 'job'))
    return cjson.encode({
        id = line.id, type = line.type, tenant = line.tenant,
        heldSeconds = math.floor(pending[3] / 1000),
    })
end

local workers = {}
for _, name in ipairs(redis.call('ZRANGE', keys.workers, '(' .. now_ms, '+inf', 'BYSCORE')) do
    local jobs = counts[name] and redis.call('XPENDING', keys.stream, GROUP, '-', '+', ARGV[2], name) or {}
    for i, pending in ipairs(jobs) do jobs[i] = describe(pending) end
    table.insert(workers, { name, counts[name] or 0, jobs })
end
return workers
