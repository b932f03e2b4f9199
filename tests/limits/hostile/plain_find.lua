-- A needle that almost matches everywhere.
-- stops: steps time
local half = ("a"):rep(1 << 18)
local haystack, needle = half:rep(16), half .. "ba" .. half
while true do haystack:find(needle, 1, true) end
