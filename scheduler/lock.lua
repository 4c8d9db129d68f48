#!lua flags=allow-oom
-- Takes, renews or frees the lock, unless it is another's.
--
-- KEYS[1]  the lock
-- ARGV[1]  the caller's token
-- ARGV[2]  how long to hold it, in ms; 0 frees it
--
-- Returns 1 if the caller now holds it.

local owner = redis.call('GET', KEYS[1])
if owner and owner ~= ARGV[1] then return 0 end
if ARGV[2] == '0' then
    redis.call('DEL', KEYS[1])
    return 0
end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1
