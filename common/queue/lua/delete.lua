-- Deletes a scratch queue, with the jobs in its stream and its lanes.

for _, name in ipairs(redis.call('HKEYS', keys.lanes)) do redis.call('UNLINK', lane_key(name)) end
for _, key in pairs(keys) do redis.call('UNLINK', key) end
