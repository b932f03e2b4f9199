-- Packs and unpacks sensor readings with lua-MessagePack. Needs lua-messagepack.

-- Debian has no copy for 5.4. Every VM gets the 5.1 one, so that all of them run the same code.
package.path = "/usr/share/lua/5.1/?.lua;" .. package.path
local messagepack = require "MessagePack"

local stations = {}
for id = 1, 250 do
  local samples = {}
  for minute = 1, 20 do samples[minute] = (id * 7919 + minute * 104729) % 70001 - 300 end
  stations[id] = {
    id = id,
    name = ("station-%03d"):format(id),
    online = id % 7 ~= 0,
    position = { latitude = id % 90 + 0.125, longitude = -(id % 180) - 0.375 },
    tags = { "outdoor", id % 2 == 0 and "coastal" or "inland" },
    samples = samples,
  }
end

local bytes, total, online, degrees = 0, 0, 0, 0
for _ = 1, 80 do
  local packed = messagepack.pack(stations)
  bytes = bytes + #packed
  stations = messagepack.unpack(packed)
  for _, station in ipairs(stations) do
    if station.online then online = online + 1 end
    degrees = degrees + station.position.latitude - station.position.longitude
    for _, sample in ipairs(station.samples) do total = total + sample end
  end
end
print(("%d %d %d %.3f"):format(bytes, total, online, degrees))
