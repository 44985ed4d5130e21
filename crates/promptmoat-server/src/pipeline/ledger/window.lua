-- Counts an event in a sliding window, unless the window is full.
-- The key is a hash from each slice's number to its count. An event is forgotten at most one slice late, never early.
-- Gives the count with this event and 0, or else the count without it and the milliseconds until there is room.
local span, slices, limit = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local width = span / slices
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local current = math.floor(now / width)

local fields, counts, total = redis.call('HGETALL', KEYS[1]), {}, 0
for index = 1, #fields, 2 do
    local slice = tonumber(fields[index])
    if slice < current - slices then
        redis.call('HDEL', KEYS[1], fields[index])
    else
        counts[slice] = tonumber(fields[index + 1])
        total = total + counts[slice]
    end
end

if total < limit then
    redis.call('HINCRBY', KEYS[1], string.format('%d', current), 1)
    redis.call('PEXPIRE', KEYS[1], span + width)
    return {total + 1, 0}
end
local left = total
for slice = current - slices, current - 1 do
    left = left - (counts[slice] or 0)
    if left < limit then
        return {total, (slice + 1) * width + span - now}
    end
end
return {total, span}
