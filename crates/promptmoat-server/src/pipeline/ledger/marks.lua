-- Sets each key for ARGV[1] seconds, and gives for each whether it was there before. A key may be named twice.
local known = {}
for index, key in ipairs(KEYS) do
  known[index] = redis.call('EXISTS', key)
end
for _, key in ipairs(KEYS) do
  redis.call('SET', key, 1, 'EX', ARGV[1])
end
return known
