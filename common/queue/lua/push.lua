-- Adds jobs. A full Redis refuses this, unless they only move in from the inbox.
--
-- ARGV[2]  JSON: { payloads = how many there are, replayed = the ids of jobs that may be dead,
--                  ordered = whether any job is,
--                  inbox = { count, sha1 } of the inbox's first items, if the jobs stand for them }
-- then     for each payload: its id, args and body
-- then     for each job: its lane, its delay in ms, and the job

local batch = cjson.decode(ARGV[2])

-- A delay varies with how long its call took, which would shuffle ordered jobs that are due together.
-- So unless the two clocks disagree they go by the time itself, and ties by their ids.
local function due_ms_of(job, delay_ms)
    local due_ms = now_ms + delay_ms
    local line = batch.ordered and line_of(job)
    local asked_ms = line and line.ordered and line.dueUs and math.ceil(line.dueUs / 1000)
    return asked_ms and math.abs(asked_ms - due_ms) < 1000 and asked_ms or due_ms
end

ensure_group()

if batch.inbox then
    local items = redis.call('LRANGE', keys.inbox, 0, batch.inbox.count - 1)
    local unchanged = #items == batch.inbox.count and
        redis.sha1hex(table.concat(items, '\n')) == batch.inbox.sha1
    if not unchanged then return end -- another worker was quicker
    redis.call('LTRIM', keys.inbox, #items, -1)
end

for _, job_id in ipairs(batch.replayed) do forget_death(job_id) end

local first_job = 3 + 3 * batch.payloads
for i = 3, first_job - 1, 3 do
    redis.call('HSET', payload_key(ARGV[i]), 'args', ARGV[i + 1], 'body', ARGV[i + 2])
end

if batch.ordered then enqueue_due() end -- which must not be overtaken
for i = first_job, #ARGV, 3 do
    local lane, delay_ms, job = ARGV[i], ARGV[i + 1], ARGV[i + 2]
    if delay_ms == '0' then
        enqueue(lane, job)
    else
        redis.call('ZADD', keys.delayed, due_ms_of(job, delay_ms), job)
    end
end
commit()
