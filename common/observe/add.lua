-- Adds a process's counts to the fleet's.
--
-- KEYS[1]  a hash from each series, as `name{labels}`, to a JSON array of its numbers
-- ARGV     for each series: its name, and an array to add

for i = 1, #ARGV, 2 do
    local numbers = cjson.decode(ARGV[i + 1])
    local is_readable, earlier = pcall(cjson.decode, redis.call('HGET', KEYS[1], ARGV[i]) or '[]')
    if is_readable and type(earlier) == 'table' and #earlier == #numbers then
        for j = 1, #numbers do numbers[j] = numbers[j] + earlier[j] end
    end
    redis.call('HSET', KEYS[1], ARGV[i], cjson.encode(numbers))
end
