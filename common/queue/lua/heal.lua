-- Mends the lanes' counts after jobs were deleted by hand, so that no window stays shut for ever.
-- Each call checks the stream's length and a page of lanes; only a mismatch costs a recount.
--
-- Returns 1 if it recounted.

local function count_place(job)
    local lane = get_lane(lane_name_of(line_of(job)))
    if lane.tenant then lane.held = lane.held + 1 end
    return lane.tenant or lane
end

local function recount()
    local has_named_lanes = {}
    for _, name in ipairs(redis.call('HKEYS', keys.lanes)) do
        local lane = get_lane(name)
        lane.held = 0
        if lane.tenant then has_named_lanes[lane.tenant] = true end
    end

    local entries = redis.call('XRANGE', keys.stream, '-', '+', 'COUNT', PAGE)
    while #entries > 0 do
        for _, entry in ipairs(entries) do
            local tenant = count_place(field_of(entry[2], 'job'))
            tenant.held = tenant.held + 1
        end
        entries = redis.call('XRANGE', keys.stream, '(' .. entries[#entries][1], '+', 'COUNT', PAGE)
    end

    for tenant in pairs(has_named_lanes) do
        for first = 0, tenant.waiting - 1, PAGE do
            for _, job in ipairs(redis.call('LRANGE', tenant.key, first, first + PAGE - 1)) do
                count_place(job)
            end
        end
    end
    redis.call('HSET', keys.state, 'entries', redis.call('XLEN', keys.stream))
    redis.call('HDEL', keys.state, 'miscounted')
end

ensure_group()

local cursor = redis.call('HGET', keys.state, 'cursor') or '0'
local page = redis.call('HSCAN', keys.lanes, cursor, 'COUNT', PAGE / 5)
if page[1] ~= cursor then redis.call('HSET', keys.state, 'cursor', page[1]) end
for i = 1, #page[2], 2 do get_lane(page[2][i]) end

local state = redis.call('HMGET', keys.state, 'entries', 'miscounted')
local miscounted = state[2] or (tonumber(state[1]) or 0) ~= redis.call('XLEN', keys.stream)
if miscounted then recount() end
commit()
return miscounted and 1 or 0
