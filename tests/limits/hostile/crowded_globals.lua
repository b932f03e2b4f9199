-- Makes the names in error messages and in the stop's traceback slow to find.
-- stops: steps time
for key = 1, 300000 do _G[-key] = true end
local function descend(depth)
    if depth > 0 then descend(depth - 1) end
    while true do pcall(("").rep) end
end
descend(30)
