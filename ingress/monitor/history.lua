-- Keeps a sample, unless another ingress has taken the one of that moment, and drops the old.
--
-- KEYS[1]  a sorted set of samples, by their time
-- ARGV     the time, the sample, and for how many seconds samples are kept

if redis.call('ZCOUNT', KEYS[1], ARGV[1], ARGV[1]) > 0 then return end
redis.call('ZADD', KEYS[1], ARGV[1], ARGV[2])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', ARGV[1] - ARGV[3])
redis.call('EXPIRE', KEYS[1], ARGV[3])
