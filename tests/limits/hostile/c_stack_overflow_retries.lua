-- Recurses through the library, and again from each level that fails.
-- stops: steps time
local function descend()
    while true do pcall(string.gsub, "a", "a", descend) end
end
descend()
