-- Integer hashing on all 64 bits: FNV-1a, CRC-64, a mixing generator and a Bloom filter. LuaJIT cannot run it.
local function fnv1a(text)
  local hash = 0xcbf29ce484222325
  for index = 1, #text do hash = (hash ~ text:byte(index)) * 0x100000001b3 end
  return hash
end

local CRC_TABLE = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do crc = crc & 1 == 1 and (crc >> 1) ~ 0xc96c5795d7870f42 or crc >> 1 end
  CRC_TABLE[byte] = crc
end

local function crc64(text)
  local crc = ~0
  for index = 1, #text do crc = CRC_TABLE[(crc ~ string.byte(text, index)) & 0xff] ~ (crc >> 8) end
  return ~crc
end

local function rotate(value, bits) return value << bits | value >> (64 - bits) end

local function mix(value)
  value = (value ~ value >> 30) * 0xbf58476d1ce4e5b9
  value = (value ~ value >> 27) * 0x94d049bb133111eb
  return value ~ value >> 31
end

local state = 1
local function random()
  state = state + 0x9e3779b97f4a7c15
  return mix(state)
end

local Bloom = {}
Bloom.__index = Bloom

function Bloom.new(words)
  local filter = setmetatable({ words = {}, bits = words * 64 }, Bloom)
  for index = 1, words do filter.words[index] = 0 end
  return filter
end

-- Returns whether the hash seemed to be there already.
function Bloom:add(hash)
  local present = true
  for probe = 1, 4 do
    local bit = rotate(hash, probe * 13) % self.bits
    local index, mask = bit // 64 + 1, 1 << (bit & 63)
    if self.words[index] & mask == 0 then
      present = false
      self.words[index] = self.words[index] | mask
    end
  end
  return present
end

local words = {}
for index = 1, 20000 do words[index] = string.pack("<i8", random()) end
local data = table.concat(words)

local digest = 0
for round = 1, 12 do digest = rotate(digest, 7) ~ fnv1a(data .. round) ~ crc64(round .. data) end
print(("%016x %016x"):format(crc64("123456789"), digest))

local filter, false_positives = Bloom.new(32768), 0
for _ = 1, 300000 do
  if filter:add(random()) then false_positives = false_positives + 1 end
end
print(false_positives)
