-- Decays a score for the time since it last changed, multiplies it, adds to it, and gives it.
local half_life, factor, amount = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local saved = redis.call('HMGET', KEYS[1], 'value', 'ms')
if not saved[1] and amount == 0 then
    return '0'
end
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local elapsed = math.max(0, now - (tonumber(saved[2]) or now))
-- As text, since Redis cuts a number down to an integer.
local value = tostring((tonumber(saved[1]) or 0) * 2 ^ (-elapsed / half_life) * factor + amount)
redis.call('HSET', KEYS[1], 'value', value, 'ms', string.format('%d', now))
-- By then a four-thousandth is left.
redis.call('PEXPIRE', KEYS[1], 12 * half_life)
return value
