-- Decides whether a call may go ahead.
-- KEYS: the breaker, a hash. While it is closed, `failures` has the times of the latest. While it is
--   open, `open_until` is when a probe may begin, and `probe` is the token of the one under way.
-- ARGV: a token for the call; the milliseconds after which a probe counts as lost.
-- Returns {'closed' | 'probe' | 'open', milliseconds to wait}.
local breaker, token, probe_ms = KEYS[1], ARGV[1], tonumber(ARGV[2])

local open_until, probe = unpack(redis.call('HMGET', breaker, 'open_until', 'probe'))
if not open_until then
  return {'closed', 0}
end

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if now < tonumber(open_until) then
  -- A probe may end at any moment.
  return {'open', probe and 0 or open_until - now}
end
redis.call('HSET', breaker, 'open_until', now + probe_ms, 'probe', token)
return {'probe', 0}
