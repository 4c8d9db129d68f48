-- Takes entries out of the dead-letter queue, to be run again or to be gone with their payloads.
--
-- ARGV[2…]  for each: its entry id and its job's id, then its lane and the job to run again, or ''
--           and its payload's id
--
-- Returns how many were still there.

ensure_group()
local removed = 0
for i = 2, #ARGV, 4 do
    local id, job_id, lane_name, job_or_payload = unpack(ARGV, i, i + 3)
    if redis.call('XDEL', keys.dead, id) == 1 then
        removed = removed + 1
        if redis.call('HGET', keys.dead_ids, job_id) == id then
            redis.call('HDEL', keys.dead_ids, job_id)
        end
        if lane_name ~= '' then
            enqueue(lane_name, job_or_payload)
        elseif job_or_payload ~= '' then
            redis.call('UNLINK', payload_key(job_or_payload))
        end
    end
end
commit()
return removed
