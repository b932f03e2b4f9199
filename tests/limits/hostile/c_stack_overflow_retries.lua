-- Recurses through the library, and again from each level that fails.
-- stops: steps time
local function descend()
    while true do
        pcall(string.gsub, "a", "a", descend)
        -- An error this deep is slow under AddressSanitizer, so most of the steps go here.
        for _ = 1, 1000 do end
    end
end
descend()
