-- What every script of a queue begins with: its keys, its lanes, and the moves between them.
--
-- KEYS[1]  the stream. The queue's other keys share its hash tag, and so its Cluster slot.
-- KEYS[2]  a key that never exists. While the slot is migrating, Redis refuses a script that names
--          a missing key, so none ever runs with half of the queue on another node.
-- ARGV[1]  the tenant window. Each script's own arguments follow.
--
-- A job passes its named lane, if it has one, then its tenant's lane, and enters the stream. It
-- holds a place in each lane that it has passed until it leaves the stream.

local GROUP = 'workers'
local PAGE = 500 -- bounds the work of one call, as Redis does nothing else meanwhile
local WORTH_TRIMMING = 32 -- entries

local prefix = string.sub(KEYS[1], 1, -#'stream' - 1)
local keys = {
    stream = KEYS[1],
    lanes = prefix .. 'lanes',
    state = prefix .. 'state',
    inbox = prefix .. 'inbox',
    delayed = prefix .. 'delayed',
    resting = prefix .. 'resting',
    workers = prefix .. 'workers',
    dead = prefix .. 'dead',
    dead_ids = prefix .. 'dead-ids',
}
local function lane_key(name) return prefix .. 'lane:' .. name end
local function spent_key(name) return prefix .. 'spent:' .. name end
local function payload_key(id) return prefix .. 'payload:' .. id end

local clock = redis.call('TIME')
local now_ms = clock[1] * 1000 + math.floor(clock[2] / 1000)

local paused = redis.call('HEXISTS', keys.state, 'paused') == 1
local tenant_window = paused and 0 or tonumber(ARGV[1])

local function field_of(pairs_list, name)
    for i = 1, #pairs_list, 2 do
        if pairs_list[i] == name then return pairs_list[i + 1] end
    end
    return nil
end

-- A job's line of JSON, without its args.
local function line_of(job)
    local line = string.match(job or '', '^[^\n]*')
    local args = string.find(line, ',"args":', 1, true)
    local ok, parsed = pcall(cjson.decode, args and string.sub(line, 1, args - 1) .. '}' or line)
    if ok and type(parsed) == 'table' and type(parsed.tenant) == 'string' then return parsed end
    return { tenant = '_rejected' }
end

local function lane_name_of(line)
    return type(line.lane) == 'string' and line.tenant .. ':' .. line.lane or line.tenant
end

local function ensure_group()
    if redis.call('EXISTS', keys.stream) == 0 or #redis.call('XINFO', 'GROUPS', keys.stream) == 0 then
        redis.call('XGROUP', 'CREATE', keys.stream, GROUP, '0', 'MKSTREAM')
    end
end

-- The id after which entries are ready, and how many are taken. The stream must exist.
local function last_delivered_id()
    for _, group in ipairs(redis.call('XINFO', 'GROUPS', keys.stream)) do
        if field_of(group, 'name') == GROUP then
            return field_of(group, 'last-delivered-id'), field_of(group, 'pending')
        end
    end
    return '0-0', 0
end

-- Lanes are read once, changed in memory, and written back by commit().
local lanes, lanes_in_order = {}, {}
local entries_added = 0

local function get_lane(name)
    if lanes[name] then return lanes[name] end
    local stored = redis.call('HGET', keys.lanes, name)
    local saved = stored and cjson.decode(stored) or { held = 0, waiting = 0 }
    local lane = {
        name = name,
        key = lane_key(name),
        saved = saved,
        held = saved.held,
        limits = saved.limits or {},
        waiting = redis.call('LLEN', lane_key(name)),
    }
    local tenant = string.match(name, '^([^:]*):')
    if tenant then
        lane.tenant = get_lane(tenant)
        lane.resting = redis.call('ZSCORE', keys.resting, name)
    elseif lane.waiting < saved.waiting then
        -- Deleted by hand, with whatever places those jobs held in named lanes.
        redis.call('HSET', keys.state, 'miscounted', 1)
    end
    lanes[name] = lane
    table.insert(lanes_in_order, lane)
    return lane
end

-- Under a rate limit, a job's place stays taken for a period after it leaves the stream. So however
-- long admitted jobs wait there, no period sees more of them start than the limit.
local function rate_room_in(lane)
    if not lane.limits.rate then return math.huge end
    lane.spent = lane.spent or
        redis.call('ZCOUNT', spent_key(lane.name), '(' .. now_ms - lane.limits.periodMs, '+inf')
    return lane.limits.rate - lane.held - lane.spent
end

local unstarted = {} -- entry ids, which spend none

local function spend_rate(lane, entry_id)
    if unstarted[entry_id] then return end
    local key = spent_key(lane.name)
    redis.call('ZREMRANGEBYSCORE', key, '-inf', now_ms - lane.limits.periodMs)
    redis.call('ZADD', key, now_ms, entry_id)
    redis.call('PEXPIRE', key, lane.limits.periodMs)
    lane.spent = nil
end

local function rest_until_rate_allows(lane)
    local oldest_ms = redis.call('ZRANGE', spent_key(lane.name), '(' .. now_ms - lane.limits.periodMs,
        '+inf', 'BYSCORE', 'LIMIT', 0, 1, 'WITHSCORES')[2]
    if oldest_ms then
        redis.call('ZADD', keys.resting, 'GT', oldest_ms + lane.limits.periodMs, lane.name)
    end
end

local function room_in(lane)
    if not lane.tenant then return tenant_window - lane.held end
    if lane.resting then return 0 end
    return math.min((lane.limits.window or math.huge) - lane.held, rate_room_in(lane))
end

local enter

local function pass(lane, job)
    lane.held = lane.held + 1
    if lane.tenant then return enter(lane.tenant, job) end
    redis.call('XADD', keys.stream, '*', 'job', job)
    entries_added = entries_added + 1
end

function enter(lane, job)
    if lane.waiting == 0 and room_in(lane) > 0 then return pass(lane, job) end
    lane.waiting = redis.call('RPUSH', lane.key, job)
end

-- Sends a job on its way. A limit that it names is its lane's until another is named or the lane is
-- empty. Order, once named, gives way to no other.
local function enqueue(lane_name, job)
    local lane = get_lane(lane_name)
    if lane.tenant then
        local line, limits = line_of(job), lane.limits
        local ordered = line.ordered or limits.ordered
        lane.limits = {
            ordered = ordered,
            window = ordered and 1 or line.laneWindow or limits.window,
            rate = line.rateLimit or limits.rate,
            periodMs = line.rateLimit and (line.ratePeriodMs or 1000) or limits.periodMs,
        }
    end
    enter(lane, job)
end

local function take_due(key)
    local due = redis.call('ZRANGE', key, '-inf', now_ms, 'BYSCORE', 'LIMIT', 0, PAGE)
    if #due > 0 then redis.call('ZREMRANGEBYRANK', key, 0, #due - 1) end
    return due
end

local function enqueue_due()
    for _, job in ipairs(take_due(keys.delayed)) do enqueue(lane_name_of(line_of(job)), job) end
end

local function free_places(lane, count)
    lane.held = math.max(lane.held - count, 0)
    if lane.tenant then free_places(lane.tenant, count) end
end

-- A batch is most often the stream's oldest entries, which one trim removes for far less than XDEL
-- takes. They were pending until now, so if nothing up to the last still is, they are all there is.
local function trim_if_oldest(first, last)
    local oldest = redis.call('XRANGE', keys.stream, '-', '+', 'COUNT', 1)[1]
    local still_pending = redis.call('XPENDING', keys.stream, GROUP, '-', last, 1)[1]
    if not oldest or oldest[1] ~= first or still_pending then return 0 end
    return redis.call('XTRIM', keys.stream, 'MINID', last) + redis.call('XDEL', keys.stream, last)
end

-- Takes entries of one lane out of the stream. Returns how many were still there: one that is not
-- has been given to another worker, or deleted by hand, and is no longer the caller's to settle.
local function remove_entries(lane_name, ...)
    local count, removed = select('#', ...), 0
    if redis.call('XACK', keys.stream, GROUP, ...) == count and count >= WORTH_TRIMMING then
        removed = trim_if_oldest((...), (select(count, ...)))
    end
    if removed < count then removed = removed + redis.call('XDEL', keys.stream, ...) end
    local lane = get_lane(lane_name)
    free_places(lane, removed)
    if lane.limits.rate then
        for i = 1, math.min(removed, count) do spend_rate(lane, (select(i, ...))) end
    end
    entries_added = entries_added - removed
    return removed
end

local function admit(lane)
    if lane.waiting == 0 then return end
    local count = math.min(room_in(lane), lane.waiting, 4 * PAGE)
    if count > 0 then
        lane.waiting = lane.waiting - count
        for _, job in ipairs(redis.call('LPOP', lane.key, count)) do pass(lane, job) end
    end
    if lane.waiting > 0 and rate_room_in(lane) <= 0 then rest_until_rate_allows(lane) end
end

local function save(lane)
    if lane.held == lane.saved.held and lane.waiting == lane.saved.waiting then return end
    if lane.held == 0 and lane.waiting == 0 then return redis.call('HDEL', keys.lanes, lane.name) end
    local limits = next(lane.limits) and lane.limits or nil
    redis.call('HSET', keys.lanes, lane.name,
        cjson.encode({ held = lane.held, waiting = lane.waiting, limits = limits }))
end

-- Ends every script that touches lanes: fills the places that are free, and saves the counts.
local function commit()
    for _, lane in ipairs(lanes_in_order) do admit(lane) end
    for _, lane in ipairs(lanes_in_order) do save(lane) end
    if entries_added ~= 0 then redis.call('HINCRBY', keys.state, 'entries', entries_added) end
end

-- Moves an entry from the stream back to the head of its tenant's lane.
local function withdraw(entry)
    local job = field_of(entry[2], 'job') or ''
    local tenant = get_lane(line_of(job).tenant)
    remove_entries(tenant.name, entry[1])
    tenant.waiting = redis.call('LPUSH', tenant.key, job)
end

-- Puts a taken entry back at the end of the stream. Its new id shuts out whoever had the old one.
-- `count_crash` gets the crashes so far, and returns the new number.
local function requeue(id, count_crash)
    local entry = redis.call('XRANGE', keys.stream, id, id)[1]
    redis.call('XACK', keys.stream, GROUP, id)
    if not entry then return end
    if paused then return withdraw(entry) end
    redis.call('XDEL', keys.stream, id)
    local crashes = count_crash(tonumber(field_of(entry[2], 'crashes')) or 0)
    redis.call('XADD', keys.stream, '*', 'job', field_of(entry[2], 'job') or '', 'crashes', crashes)
end

-- Removes a job from the dead-letter queue, with its payload unless that is `kept_payload`.
local function forget_death(job_id, kept_payload)
    local id = redis.call('HGET', keys.dead_ids, job_id)
    if not id then return end
    local entry = redis.call('XRANGE', keys.dead, id, id)[1]
    local payload = entry and line_of(field_of(entry[2], 'job')).payloadId
    if payload and payload ~= kept_payload then redis.call('UNLINK', payload_key(payload)) end
    redis.call('XDEL', keys.dead, id)
    redis.call('HDEL', keys.dead_ids, job_id)
end

