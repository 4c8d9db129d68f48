-- Puts back a live worker's entries, other than those it says it holds. There are such entries when
-- it is stopping, and when a read's reply was lost on the way.
--
-- ARGV[2]   the worker's name
-- ARGV[3]   1 if it is leaving for good
-- ARGV[4…]  the ids of the entries that it holds

local worker, leaving = ARGV[2], ARGV[3] == '1'
ensure_group()

local held = {}
for i = 4, #ARGV do held[ARGV[i]] = true end

local count = redis.call('XPENDING', keys.stream, GROUP)[1]
for _, entry in ipairs(redis.call('XPENDING', keys.stream, GROUP, '-', '+', count, worker)) do
    if not held[entry[1]] then requeue(entry[1], function(crashes) return crashes end) end
end

if leaving then
    redis.call('XGROUP', 'DELCONSUMER', keys.stream, GROUP, worker)
    redis.call('ZREM', keys.workers, worker)
end
commit()
