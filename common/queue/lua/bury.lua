-- Moves jobs to the dead-letter queue, where each has at most one entry.
--
-- ARGV[2…]  for each job: its entry id, its lane, its error, and the job

for i = 2, #ARGV, 4 do
    local id, lane_name, message, job = unpack(ARGV, i, i + 3)
    if remove_entries(lane_name, id) == 1 then
        local line = line_of(job)
        forget_death(line.id, line.payloadId)
        local grave = redis.call('XADD', keys.dead, '*',
            'id', line.id, 'type', line.type, 'tenant', line.tenant, 'error', message, 'job', job)
        redis.call('HSET', keys.dead_ids, line.id, grave)
    end
end
commit()
