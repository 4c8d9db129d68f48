-- Lets the other ready jobs pass those of one type or of some tenants, by moving these to the end
-- of the stream. Nothing moves unless something would gain by it.
--
-- ARGV[2]   what the type begins with, or ''
-- ARGV[3…]  the tenants
-- Returns how many other jobs are now known to stand first.

local MOST_PAGES = 16 -- five tenants' whole windows

if redis.call('XLEN', keys.stream) == 0 then return 0 end
local type_prefix, is_crowding = ARGV[2], {}
for i = 3, #ARGV do is_crowding[ARGV[i]] = true end

local function must_wait(entry)
    -- Both come before any text of the job's own.
    local type, tenant = string.match(field_of(entry[2], 'job') or '', ',"type":"(.-)","tenant":"(.-)"')
    return is_crowding[tenant] or
        type_prefix ~= '' and string.sub(type or '', 1, #type_prefix) == type_prefix
end

local after = last_delivered_id()
local overtaken, others, any_behind = {}, 0, false
for _ = 1, MOST_PAGES do
    local ready = redis.call('XRANGE', keys.stream, '(' .. after, '+', 'COUNT', PAGE)
    for _, entry in ipairs(ready) do
        if must_wait(entry) then
            table.insert(overtaken, entry)
        else
            others = others + 1
            any_behind = #overtaken > 0
        end
    end
    if #ready < PAGE or others >= PAGE then break end
    after = ready[#ready][1]
end

for _, entry in ipairs(any_behind and overtaken or {}) do
    redis.call('XDEL', keys.stream, entry[1])
    redis.call('XADD', keys.stream, '*', unpack(entry[2]))
end
return others
