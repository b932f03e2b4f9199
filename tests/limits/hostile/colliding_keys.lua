-- Keys that collide under the usual unseeded hashes. The table is built quickly, or never.
-- stops: steps time
local prefix = ("x"):rep(64)
while true do
    local set = {}
    for index = 1, 30000 do
        set[index << 32], set[index * 65535], set[1 + index * 2 ^ -52] = true, true, true
        set[prefix .. index .. prefix] = true
    end
end
