-- Reads dead jobs that pass a filter: those named, or a page of a range of entries.
--
-- ARGV[2]  JSON: { tenant, type } to filter by, if at all, and either { ids } or { from, to, reverse }
--
-- Returns the entries, and the id of the last that was looked at, or '' if the range has ended.

local asked = cjson.decode(ARGV[2])

local function is_of_type(name)
    if string.sub(asked.type, -1) == '.' then return string.sub(name, 1, #asked.type) == asked.type end
    return name == asked.type
end

local entries, last = {}, ''
if asked.ids then
    local seen = {}
    for _, job_id in ipairs(asked.ids) do
        local id = not seen[job_id] and redis.call('HGET', keys.dead_ids, job_id)
        seen[job_id] = true
        if id then entries[#entries + 1] = redis.call('XRANGE', keys.dead, id, id)[1] end
    end
else
    entries = redis.call(asked.reverse and 'XREVRANGE' or 'XRANGE', keys.dead, asked.from, asked.to,
        'COUNT', PAGE)
    if #entries == PAGE then last = entries[PAGE][1] end
end

local passed = {}
for _, entry in ipairs(entries) do
    if (not asked.tenant or field_of(entry[2], 'tenant') == asked.tenant) and
        (not asked.type or is_of_type(field_of(entry[2], 'type') or '')) then
        table.insert(passed, entry)
    end
end
return { passed, last }
