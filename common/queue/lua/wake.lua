-- Ends the rest of an ordered lane whose first job no longer needs to wait.
--
-- ARGV[2]  the lane
-- ARGV[3]  that job's id

if line_of(redis.call('LINDEX', lane_key(ARGV[2]), 0) or '').id == ARGV[3] then
    redis.call('ZREM', keys.resting, ARGV[2])
    get_lane(ARGV[2])
    commit()
end
