-- Sets jobs aside to run again later. An ordered job goes back to the head of its lane, which
-- rests until then, so that nothing overtakes it. Any other frees its place.
--
-- ARGV[2…]  for each job: its entry id, its lane, 1 if it is ordered, the delay in ms, and the job

for i = 2, #ARGV, 5 do
    local id, lane_name, ordered, delay_ms, job = unpack(ARGV, i, i + 4)
    if remove_entries(lane_name, id) == 1 then
        local lane = get_lane(lane_name)
        if ordered == '1' and lane.tenant then
            lane.waiting = redis.call('LPUSH', lane.key, job)
            lane.resting = true
            redis.call('ZADD', keys.resting, now_ms + delay_ms, lane_name)
        else
            redis.call('ZADD', keys.delayed, now_ms + delay_ms, job)
        end
    end
end
commit()
