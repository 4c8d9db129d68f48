-- Lets the other ready jobs pass those of one type, by moving these to the end of the stream. Each
-- kind keeps its own order, and nothing moves unless something would gain by it.
--
-- ARGV[2]  what the type begins with
-- Returns how many jobs now stand before the first of that type.

if redis.call('XLEN', keys.stream) == 0 then return 0 end
local mark = ',"type":"' .. ARGV[2]
local ready = redis.call('XRANGE', keys.stream, '(' .. last_delivered_id(), '+', 'COUNT', 4 * PAGE)

local overtaken, others, any_behind = {}, 0, false
for _, entry in ipairs(ready) do
    -- The type follows the id, so no text of the job's own can be taken for it.
    if string.find(string.sub(field_of(entry[2], 'job') or '', 1, 64), mark, 1, true) then
        table.insert(overtaken, entry)
    else
        others = others + 1
        any_behind = #overtaken > 0
    end
end

for _, entry in ipairs(any_behind and overtaken or {}) do
    redis.call('XDEL', keys.stream, entry[1])
    redis.call('XADD', keys.stream, '*', unpack(entry[2]))
end
return others
