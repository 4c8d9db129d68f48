-- Lists the queue's busiest lanes. Of very many, it looks at a sample.
--
-- ARGV[2]  how many to list
-- Returns for each: its name, the places that it holds, and how many jobs wait in it.

local stored, found = redis.call('HRANDFIELD', keys.lanes, 10 * PAGE, 'WITHVALUES'), {}
for i = 1, #stored, 2 do
    local saved = cjson.decode(stored[i + 1])
    table.insert(found, { stored[i], saved.held, saved.waiting })
end
table.sort(found, function(a, b) return a[2] + a[3] > b[2] + b[3] end)
return { unpack(found, 1, math.min(#found, tonumber(ARGV[2]))) }
