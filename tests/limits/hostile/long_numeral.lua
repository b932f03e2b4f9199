-- One conversion that reads megabytes.
-- stops: steps time
local numeral = (" "):rep(1 << 22) .. "1"
while numeral + 0 == tonumber(numeral) do
    for _ = numeral + 0, math.floor(numeral) do end
end
