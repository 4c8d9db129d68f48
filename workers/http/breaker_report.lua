-- Takes note of how a call ended.
-- KEYS: the breaker, which breaker_admit.lua describes.
-- ARGV: 'well', 'failed' or 'unknown'; the call's token if it was the probe; how many failures
--   open the breaker; within how many milliseconds; and for how many.
-- Returns 'opened', 'closed' or 'unchanged'.
local breaker, news, token = KEYS[1], ARGV[1], ARGV[2]
local most_failures, window_ms, open_ms = tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local FORGOTTEN_AFTER_MS = 24 * 3600 * 1000

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local open_until, probe, failures =
  unpack(redis.call('HMGET', breaker, 'open_until', 'probe', 'failures'))

local function open_for(wait_ms)
  redis.call('DEL', breaker)
  redis.call('HSET', breaker, 'open_until', now + wait_ms)
  redis.call('PEXPIRE', breaker, FORGOTTEN_AFTER_MS)
end

if probe == token then
  if news == 'well' then
    redis.call('DEL', breaker)
    return 'closed'
  end
  open_for(news == 'failed' and open_ms or 0)
  return 'unchanged'
end

-- Calls that began before it opened have nothing to add.
if open_until or news ~= 'failed' then
  return 'unchanged'
end

local recent = {now}
for failed_at in string.gmatch(failures or '', '%d+') do
  if now - failed_at < window_ms then
    table.insert(recent, failed_at)
  end
end
if #recent >= most_failures then
  open_for(open_ms)
  return 'opened'
end
redis.call('HSET', breaker, 'failures', table.concat(recent, ' '))
redis.call('PEXPIRE', breaker, window_ms)
return 'unchanged'
