-- Deletes jobs that succeeded, and admits those that waited for their places.
--
-- ARGV[2]  JSON: { lanes = entry ids by lane, payloads = their ids, replayed = job ids,
--                  unstarted = the entry ids of those that were only dropped }

local batch = cjson.decode(ARGV[2])

for _, id in ipairs(batch.unstarted) do unstarted[id] = true end
for lane, ids in pairs(batch.lanes) do remove_entries(lane, unpack(ids)) end
for _, id in ipairs(batch.payloads) do redis.call('UNLINK', payload_key(id)) end

-- A replay can overtake the burial of the run before it.
for _, job_id in ipairs(batch.replayed) do forget_death(job_id) end
commit()
