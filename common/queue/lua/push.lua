-- Adds jobs. This is the one script that a full Redis refuses.
--
-- ARGV[2]  JSON: { payloads = how many there are, replayed = the ids of jobs that may be dead }
-- then     for each payload: its id, args and body
-- then     for each job: its lane, the window it asks of that lane, its delay in ms, and the job

local batch = cjson.decode(ARGV[2])
ensure_group()

for _, job_id in ipairs(batch.replayed) do forget_death(job_id) end

local first_job = 3 + 3 * batch.payloads
for i = 3, first_job - 1, 3 do
    redis.call('HSET', payload_key(ARGV[i]), 'args', ARGV[i + 1], 'body', ARGV[i + 2])
end

for i = first_job, #ARGV, 4 do
    local lane, window, delay_ms, job = ARGV[i], ARGV[i + 1], ARGV[i + 2], ARGV[i + 3]
    if delay_ms == '0' then
        enqueue(lane, tonumber(window), job)
    else
        redis.call('ZADD', keys.delayed, now_ms + delay_ms, job)
    end
end
commit()
