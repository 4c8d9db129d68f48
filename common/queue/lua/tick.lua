-- Enqueues each tick that is later than its timer's last, and records it as the last.
--
-- ARGV[2…]  for each tick: its timer, its time in seconds, 1 if a job that waits in its lane may
--           stand for it, its lane, and the job

local KEPT_SECONDS = 7 * 24 * 3600 -- long after Postgres has noted it
local ticks = prefix .. 'ticks'

ensure_group()
redis.call('ZREMRANGEBYSCORE', ticks, '-inf', clock[1] - KEPT_SECONDS)

for i = 2, #ARGV, 5 do
    local timer, time, collapses, lane_name, job = unpack(ARGV, i, i + 4)
    local is_new = redis.call('ZADD', ticks, 'GT', 'CH', time, timer) == 1
    if is_new and not (collapses == '1' and get_lane(lane_name).waiting > 0) then
        enqueue(lane_name, job)
    end
end
commit()
